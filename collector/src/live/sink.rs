//! The queue between the sources and whatever makes events durable. It is bounded, so a sender that is too
//! fast is made to wait.

use std::sync::Arc;

use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc, oneshot};

use crate::event::Event;

const MAX_WAITING_EVENTS: usize = 200_000;

/// How far a Kafka partition has been read, once its delivery is stored.
pub struct Position {
    pub partition: String,
    pub next_offset: i64,
}

pub struct Delivery {
    pub events: Vec<Event>,
    pub position: Option<Position>,
    stored: oneshot::Sender<()>,
    _room: Option<OwnedSemaphorePermit>,
}

impl Delivery {
    /// Lets its source acknowledge it. A delivery that is dropped is not acknowledged.
    pub fn stored(self) {
        _ = self.stored.send(());
    }
}

#[derive(Clone)]
pub struct Sink {
    queue: mpsc::UnboundedSender<Delivery>,
    room: Arc<Semaphore>,
}

pub struct Drain(mpsc::UnboundedReceiver<Delivery>);

/// Says whether a delivery became durable.
pub struct Receipt(oneshot::Receiver<()>);

pub fn sink() -> (Sink, Drain) {
    let (queue, drain) = mpsc::unbounded_channel();
    (Sink { queue, room: Arc::new(Semaphore::new(MAX_WAITING_EVENTS)) }, Drain(drain))
}

impl Sink {
    /// Waits for room in the queue.
    pub async fn send(&self, events: Vec<Event>, position: Option<Position>) -> Receipt {
        let (stored, receipt) = oneshot::channel();
        let room = self.room.clone().acquire_many_owned(events.len().clamp(1, MAX_WAITING_EVENTS) as u32).await.ok();
        let delivery = Delivery { events, position, stored, _room: room };
        if delivery.events.is_empty() && delivery.position.is_none() {
            delivery.stored();
        } else {
            _ = self.queue.send(delivery);
        }
        Receipt(receipt)
    }
}

impl Receipt {
    pub async fn confirmed(self) -> bool {
        self.0.await.is_ok()
    }
}

impl Drain {
    /// All that is waiting, to be stored in one commit. After a stop, that is done until nothing is left.
    pub async fn next(&mut self, stop: &quest_service::Stop) -> Option<Vec<Delivery>> {
        let mut deliveries = Vec::new();
        if stop.unless(self.0.recv_many(&mut deliveries, MAX_WAITING_EVENTS)).await.is_none() {
            self.0.close();
            self.0.recv_many(&mut deliveries, MAX_WAITING_EVENTS).await;
        }
        (!deliveries.is_empty()).then_some(deliveries)
    }
}
