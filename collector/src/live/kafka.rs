//! Kafka between collectors and the gateway. A record holds events as JSON Lines.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use futures_util::future::try_join_all;
use jiff::Timestamp;
use quest_service::{Stop, tls};
use rskafka::BackoffConfig;
use rskafka::client::error::{Error, ProtocolError};
use rskafka::client::partition::{Compression, OffsetAt, PartitionClient, UnknownTopicHandling};
use rskafka::client::{ClientBuilder, Credentials, SaslConfig};
use rskafka::record::Record;
use tokio::time::{sleep, timeout};

use super::{Delivery, Drain, Meter, Meters, Position, Setting};
use crate::config::{Broker, Sasl};
use crate::{Options, Outcome, json};

/// Under the megabyte that brokers accept unless told otherwise.
const RECORD_BYTES: usize = 512 << 10;
const PATIENCE: Duration = Duration::from_secs(30);
const RETRY: Duration = Duration::from_secs(2);
/// How often the consumer looks for new partitions.
const RECONNECT: Duration = Duration::from_secs(600);

impl Broker {
    pub fn check(&self) -> Result<()> {
        ensure!(!self.brokers.is_empty(), "kafka.brokers is empty");
        ensure!(
            self.sasl.is_some() == (self.user.is_some() && self.password.is_some()),
            "kafka.sasl, user and password go together"
        );
        let is_local = |broker: &String| {
            broker.starts_with("localhost:")
                || broker.parse::<std::net::SocketAddr>().is_ok_and(|address| address.ip().is_loopback())
        };
        let is_safe = self.tls || self.allow_plain || self.brokers.iter().all(is_local);
        ensure!(is_safe, "events could be read on the way to Kafka; set kafka.tls = true, or kafka.allow_plain = true");
        Ok(())
    }

    async fn partitions(&self) -> Result<Vec<PartitionClient>> {
        let backoff = BackoffConfig { deadline: Some(Duration::from_secs(5)), ..BackoffConfig::default() };
        let mut builder = ClientBuilder::new(self.brokers.clone()).client_id("quest").backoff_config(backoff);
        if self.tls {
            builder = builder.tls_config(tls::client(self.ca_file.as_deref())?);
        }
        if let (Some(sasl), Some(user), Some(password)) = (self.sasl, &self.user, &self.password) {
            let credentials = Credentials::new(user.clone(), password.expose().into());
            builder = builder.sasl_config(match sasl {
                Sasl::Plain => SaslConfig::Plain(credentials),
                Sasl::ScramSha256 => SaslConfig::ScramSha256(credentials),
                Sasl::ScramSha512 => SaslConfig::ScramSha512(credentials),
            });
        }
        let connect = async {
            let client = builder.build().await?;
            let topic = client
                .list_topics()
                .await?
                .into_iter()
                .find(|topic| topic.name == self.topic && !topic.partitions.is_empty());
            let numbers =
                topic.with_context(|| format!("the topic {:?} does not exist; create it", self.topic))?.partitions;
            Ok(try_join_all(
                numbers
                    .into_iter()
                    .map(|number| client.partition_client(&self.topic, number, UnknownTopicHandling::Error)),
            )
            .await?)
        };
        timeout(PATIENCE, connect).await.context("no broker answered in time")?
    }
}

/// Forwards deliveries until the stop. Each is acknowledged once the broker has it.
pub async fn produce(broker: &Broker, mut drain: Drain, stop: &Stop) -> Result<()> {
    let (mut partitions, mut turn) = (Vec::new(), 0);
    while let Some(deliveries) = drain.next(stop).await {
        for value in values(&deliveries) {
            turn += 1;
            while let Err(error) = send(broker, &mut partitions, turn, &value).await {
                ensure!(
                    !stop.is_requested(),
                    "events that were not yet acknowledged could not be sent to Kafka: {error}"
                );
                tracing::warn!("cannot send to Kafka, and will try again: {error}");
                partitions.clear();
                sleep(RETRY).await;
            }
        }
        deliveries.into_iter().for_each(Delivery::stored);
    }
    Ok(())
}

fn values(deliveries: &[Delivery]) -> Vec<Vec<u8>> {
    let mut values: Vec<Vec<u8>> = Vec::new();
    for event in deliveries.iter().flat_map(|delivery| &delivery.events) {
        if values.last().is_none_or(|value| value.len() >= RECORD_BYTES) {
            values.push(Vec::new());
        }
        values.iter_mut().rev().take(1).for_each(|value| json::write(event, value));
    }
    values
}

async fn send(broker: &Broker, partitions: &mut Vec<PartitionClient>, turn: usize, value: &[u8]) -> Result<()> {
    if partitions.is_empty() {
        *partitions = broker.partitions().await?;
    }
    let timestamp =
        rskafka::chrono::DateTime::from_timestamp_millis(Timestamp::now().as_millisecond()).unwrap_or_default();
    let record = Record { key: None, value: Some(value.to_vec()), headers: BTreeMap::new(), timestamp };
    timeout(PATIENCE, partitions[turn % partitions.len()].produce(vec![record], Compression::NoCompression)).await??;
    Ok(())
}

struct Consumer {
    setting: Setting,
    meter: Arc<Meter>,
    /// The next offset of each partition. It moves only once what came before is stored.
    offsets: Mutex<HashMap<String, i64>>,
}

/// Reads on from `offsets`, which the sink keeps in the same commit as the events.
pub fn consume(broker: Broker, offsets: HashMap<String, i64>, setting: Setting, meters: &mut Meters) {
    let consumer = Consumer {
        setting,
        meter: Arc::new(Meter::new(&broker.topic, "kafka".into(), None)),
        offsets: Mutex::new(offsets),
    };
    meters.0.push(consumer.meter.clone());
    tokio::spawn(async move {
        let follow_all =
            async || try_join_all(broker.partitions().await?.iter().map(|partition| consumer.follow(partition))).await;
        while let Some(outcome) = consumer.setting.stop.unless(timeout(RECONNECT, follow_all())).await {
            if let Ok(Err(error)) = outcome {
                consumer.meter.set_trouble(Some(format!("cannot read from Kafka: {error}")));
                sleep(RETRY).await;
            }
        }
    });
}

impl Consumer {
    async fn follow(&self, client: &PartitionClient) -> Result<()> {
        let partition = format!("{}/{}", client.topic(), client.partition());
        let offsets = || self.offsets.lock().unwrap_or_else(PoisonError::into_inner);
        loop {
            let known = offsets().get(&partition).copied();
            let offset = match known {
                Some(offset) => offset,
                None => client.get_offset(OffsetAt::Earliest).await?,
            };
            let records = match timeout(PATIENCE, client.fetch_records(offset, 1..8 << 20, 500)).await? {
                Err(Error::ServerError { protocol_error: ProtocolError::OffsetOutOfRange, .. }) if known.is_some() => {
                    self.meter.reject(
                        "Kafka no longer has the records that were next, so reading began again at its earliest",
                    );
                    offsets().remove(&partition);
                    continue;
                }
                fetched => fetched?.0,
            };
            self.meter.set_trouble(None);
            let Some(next_offset) = records.last().map(|last| last.offset + 1) else {
                sleep(Duration::from_millis(100)).await;
                continue;
            };
            let events = self.events(records.iter().filter_map(|each| each.record.value.as_deref()));
            let receipt =
                self.setting.sink.send(events, Some(Position { partition: partition.clone(), next_offset })).await;
            ensure!(receipt.confirmed().await, "the events could not be stored");
            offsets().insert(partition.clone(), next_offset);
        }
    }

    fn events<'a>(&self, values: impl Iterator<Item = &'a [u8]>) -> Vec<crate::event::Event> {
        let (options, mut events) = (Options::new(self.setting.zone.clone(), Timestamp::now()), Vec::new());
        for value in values {
            for outcome in super::http::outcomes(value, &options)
                .unwrap_or_else(|_| vec![Outcome::Rejected("a record could not be read")])
            {
                match outcome {
                    Outcome::Event(event) => self.meter.update(|figures| {
                        if self.setting.keeps(&event, options.now.as_microsecond(), figures) {
                            events.push(event);
                        }
                    }),
                    Outcome::Other => self.meter.update(|figures| figures.other += 1),
                    Outcome::Rejected(reason) => self.meter.reject(reason),
                }
            }
        }
        self.meter.count_events(events.len() as u64);
        events
    }
}
