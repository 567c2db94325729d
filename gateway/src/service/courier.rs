//! Sends what is in the outbox: mail by SMTP, text messages by Twilio's API, and signed webhooks.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use futures_util::StreamExt;
use hmac::{Hmac, KeyInit, Mac};
use lettre::message::Mailbox;
use lettre::message::header::{ContentType, HeaderName, HeaderValue};
use lettre::transport::smtp::authentication::Credentials;
use lettre::transport::smtp::client::{Certificate, Tls, TlsParameters};
use lettre::{AsyncSmtpTransport, AsyncTransport, Tokio1Executor};
use quest_service::Stop;
use sha2::Sha256;

use super::Service;
use crate::health::{Message, Outgoing};
use crate::outbound;
use crate::site::Site;
use crate::site::config::{Mail, MailSecurity};

const AT_ONCE: usize = 8;
const PATIENCE: Duration = Duration::from_secs(30);

pub struct Courier {
    mail: Option<(AsyncSmtpTransport<Tokio1Executor>, Mailbox)>,
    sms: Option<reqwest::Client>,
    webhook: Option<reqwest::Client>,
}

/// Why a message was not taken. A server's own words could quote its address, so they are left out.
struct Unsent {
    trouble: String,
    is_final: bool,
}

fn later(trouble: impl ToString) -> Unsent {
    Unsent { trouble: trouble.to_string(), is_final: false }
}

fn transport(mail: &Mail) -> Result<AsyncSmtpTransport<Tokio1Executor>> {
    quest_service::tls::install();
    let tls = || {
        let mut builder = TlsParameters::builder(mail.host.clone());
        if let Some(file) = &mail.ca_file {
            builder = builder.add_root_certificate(
                Certificate::from_pem(crate::input::read_text(file)?.as_bytes()).context("mail.ca_file")?,
            );
        }
        anyhow::Ok(builder.build()?)
    };
    ensure!(
        mail.security != MailSecurity::None || outbound::is_loopback(&mail.host),
        "mail.security = \"none\" is only for a relay on this machine"
    );
    let (tls, port) = match mail.security {
        MailSecurity::Starttls => (Tls::Required(tls()?), 587),
        MailSecurity::Tls => (Tls::Wrapper(tls()?), 465),
        MailSecurity::None => (Tls::None, 25),
    };
    let mut builder = AsyncSmtpTransport::<Tokio1Executor>::builder_dangerous(&mail.host)
        .tls(tls)
        .port(mail.port.unwrap_or(port))
        .timeout(Some(PATIENCE));
    if let Some((user, password)) = mail.username.as_ref().zip(mail.password.as_ref()) {
        builder = builder.credentials(Credentials::new(user.clone(), password.expose().into()));
    }
    Ok(builder.build())
}

fn smtp_trouble(error: &lettre::transport::smtp::Error) -> Unsent {
    match error.status().map(u16::from) {
        // These are about the recipient. Any other refusal may be about the settings, which can be mended.
        Some(code) => {
            Unsent { trouble: format!("the mail server answered {code}"), is_final: (550..=553).contains(&code) }
        }
        None => later(format!("cannot reach the mail server: {error}")),
    }
}

impl Courier {
    pub fn new(site: &Site) -> Result<Self> {
        let config = &site.config;
        let client = |name: &'static str, url: &str| {
            outbound::parse_url(url, config.allow_plain_http).context(name)?;
            anyhow::Ok(outbound::client(url, None)?.timeout(PATIENCE).build()?)
        };
        let mail =
            |mail: &Mail| anyhow::Ok((transport(mail)?, mail.from.parse().context("mail.from is not an address")?));
        let webhook = config.alarms.as_ref().and_then(|alarms| alarms.webhook_url.as_ref());
        Ok(Self {
            mail: config.mail.as_ref().map(mail).transpose()?,
            sms: config.sms.as_ref().map(|sms| client("sms.url", &sms.url)).transpose()?,
            webhook: webhook.map(|url| client("alarms.webhook_url", url.expose())).transpose()?,
        })
    }

    /// Connects and signs in to the mail server, if there is one, and sends nothing.
    pub async fn try_mail(&self) -> Option<Result<()>> {
        let outcome = tokio::time::timeout(PATIENCE, self.mail.as_ref()?.0.test_connection()).await;
        Some(
            outcome
                .context("it did not answer in time")
                .and_then(|outcome| outcome.map(drop).map_err(|error| anyhow::anyhow!(smtp_trouble(&error).trouble))),
        )
    }

    pub async fn run(self, service: Arc<Service>, stop: Stop) {
        while !stop.is_requested() {
            match self.send_due(&service.site).await {
                Ok(1..) => continue,
                Ok(0) => {}
                Err(error) => tracing::error!("cannot use the outbox: {error:#}"),
            }
            stop.unless(tokio::time::timeout(Duration::from_secs(1), service.wake_courier.notified())).await;
        }
    }

    async fn send_due(&self, site: &Site) -> Result<usize> {
        let attempts =
            futures_util::stream::iter(site.messages_due().await?).map(|outgoing| self.attempt(site, outgoing));
        attempts
            .buffer_unordered(AT_ONCE)
            .collect::<Vec<_>>()
            .await
            .into_iter()
            .try_fold(0, |count, outcome| outcome.map(|()| count + 1))
    }

    async fn attempt(&self, site: &Site, Outgoing { id, message }: Outgoing) -> Result<()> {
        // The people of a simulated campus do not exist, so nothing is sent to them.
        let sending = async { if site.charter.simulated { Ok(()) } else { self.send(site, id, message).await } };
        match tokio::time::timeout(2 * PATIENCE, sending)
            .await
            .unwrap_or_else(|_| Err(later("the server did not answer in time")))
        {
            Ok(()) => {
                // Until it is marked it is still due, and would be sent again and again.
                while let Err(error) = site.mark_sent(id).await {
                    tracing::error!("cannot mark a message as sent, and will try again: {error:#}");
                    tokio::time::sleep(PATIENCE).await;
                }
                Ok(())
            }
            Err(Unsent { trouble, is_final }) => {
                tracing::warn!(message_number = id, is_final, "{trouble}");
                site.mark_unsent(id, &trouble, is_final).await
            }
        }
    }

    async fn send(&self, site: &Site, id: i64, message: Message) -> Result<(), Unsent> {
        // The same for every attempt, so that a receiver can tell a repeat.
        let identity = hex::encode(&site.keys.tag("message", &[&id.to_be_bytes()])[..16]);
        let (what, request) = match message {
            Message::Mail { to, subject, text, unsubscribe } => {
                return self.mail(&identity, &to, &subject, text, unsubscribe).await;
            }
            Message::Sms { to, text } => {
                let (client, sms) =
                    self.sms.as_ref().zip(site.config.sms.as_ref()).ok_or_else(|| later("[sms] is not configured"))?;
                let request = client.post(format!(
                    "{}/2010-04-01/Accounts/{}/Messages.json",
                    sms.url.trim_end_matches('/'),
                    sms.account
                ));
                (
                    "the SMS provider",
                    request.basic_auth(&sms.account, Some(sms.token.expose())).form(&[
                        ("To", &to),
                        ("From", &sms.from),
                        ("Body", &text),
                    ]),
                )
            }
            Message::Webhook { body } => {
                let settings = site
                    .config
                    .alarms
                    .as_ref()
                    .and_then(|alarms| alarms.webhook_url.as_ref().zip(alarms.webhook_secret.as_ref()));
                let (client, (url, secret)) =
                    self.webhook.as_ref().zip(settings).ok_or_else(|| later("alarms.webhook_url is not configured"))?;
                let mac = Hmac::<Sha256>::new_from_slice(secret.expose().as_bytes())
                    .map_err(later)?
                    .chain_update(&body)
                    .finalize();
                let request = client
                    .post(url.expose())
                    .header("content-type", "application/json")
                    .header("x-quest-delivery", identity);
                (
                    "the webhook",
                    request.header("x-quest-signature", format!("sha256={}", hex::encode(mac.into_bytes()))).body(body),
                )
            }
        };
        let status = request
            .send()
            .await
            .map_err(|error| later(format!("cannot reach {what}: {}", outbound::cause(error))))?
            .status();
        if status.is_success() {
            Ok(())
        } else {
            Err(Unsent { trouble: format!("{what} answered {status}"), is_final: status == 400 })
        }
    }

    async fn mail(
        &self,
        identity: &str,
        to: &str,
        subject: &str,
        text: String,
        unsubscribe: Option<String>,
    ) -> Result<(), Unsent> {
        let (transport, from) = self.mail.as_ref().ok_or_else(|| later("[mail] is not configured"))?;
        let unusable = || Unsent { trouble: "an address cannot be used for mail".into(), is_final: true };
        let header = |name, value: &str| HeaderValue::new(HeaderName::new_from_ascii_str(name), value.into());
        let mut builder = lettre::Message::builder()
            .from(from.clone())
            .to(to.parse().map_err(|_| unusable())?)
            .subject(subject.replace(char::is_control, " "))
            .message_id(Some(format!("<{identity}@{}>", from.email.domain())))
            .header(ContentType::TEXT_PLAIN)
            .raw_header(header("Auto-Submitted", "auto-generated"));
        if let Some(link) = unsubscribe {
            builder = builder
                .raw_header(header("List-Unsubscribe", &format!("<{link}>")))
                .raw_header(header("List-Unsubscribe-Post", "List-Unsubscribe=One-Click"));
        }
        transport
            .send(builder.body(text).map_err(|_| unusable())?)
            .await
            .map(drop)
            .map_err(|error| smtp_trouble(&error))
    }
}
