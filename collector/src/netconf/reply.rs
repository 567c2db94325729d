//! Reads the reply to a poll.

use quick_xml::Reader;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::Event;

const NOT_XML: &str = "the controller's reply is not whole XML";

#[derive(Default, PartialEq, Eq)]
pub struct Client {
    pub mac: String,
    pub ap: String,
    pub user: String,
}

/// The clients that are running. Anything but a whole, successful reply is an error, never an empty list.
pub fn clients(reply: &str) -> Result<Vec<Client>, &'static str> {
    let mut reader = Reader::from_str(reply);
    reader.config_mut().expand_empty_elements = true;
    let (mut path, mut text) = (Vec::<String>::new(), String::new());
    let (mut clients, mut client, mut runs, mut has_data) = (Vec::new(), Client::default(), false, false);
    loop {
        match reader.read_event().map_err(|_| NOT_XML)? {
            Event::Start(_) if path.len() == 64 => return Err(NOT_XML),
            Event::Start(start) => {
                path.push(start.local_name().as_ref().into());
                text.clear();
            }
            Event::Text(piece) => text.push_str(&piece),
            Event::CData(piece) => text.push_str(&piece),
            Event::GeneralRef(name) => match name.resolve_char_ref().map_err(|_| NOT_XML)? {
                Some(character) => text.push(character),
                None => text.push_str(resolve_predefined_entity(&name).ok_or(NOT_XML)?),
            },
            Event::End(_) => {
                let (name, value) = (path.pop().unwrap_or_default(), text.trim());
                match (path.last().map_or("", String::as_str), name.as_str()) {
                    (_, "rpc-error") => {
                        return Err("the controller answered the poll with an error; check the account's rights");
                    }
                    ("rpc-reply", "data") => has_data = true,
                    ("common-oper-data", "client-mac") => client.mac = value.into(),
                    ("common-oper-data", "ap-name") => client.ap = value.into(),
                    ("common-oper-data", "username") => client.user = value.into(),
                    ("common-oper-data", "co-state") => runs = value.ends_with("client-status-run"),
                    (_, "common-oper-data") => {
                        clients.extend(Some(std::mem::take(&mut client)).filter(|_| std::mem::take(&mut runs)))
                    }
                    _ => {}
                }
            }
            Event::Eof if has_data && path.is_empty() => return Ok(clients),
            Event::Eof => return Err(NOT_XML),
            _ => {}
        }
    }
}
