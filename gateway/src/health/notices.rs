//! Notices to contacts who opted in.

use anyhow::Result;
use quest_api::signup::UNSUBSCRIBE_PATH;
use quest_api::tracing::{NoticeRequest, NoticeText, Notified, Told};
use serde::{Deserialize, Serialize};

use super::contacts::papers_of;
use super::papers::{NOTIFIED, ids};
use super::{Address, Message};
use crate::refusal::require;
use crate::site::{Setting, Site};

#[derive(Serialize, Deserialize)]
struct SavedText(NoticeText);

impl Setting for SavedText {
    const NAME: &str = "notice text";
}

impl Default for SavedText {
    fn default() -> Self {
        Self(NoticeText {
            subject: "A notice from the {campus} health office".into(),
            email: "You may recently have been near someone who has since tested positive.\n\n\
                    This comes from WiFi records, which show that two devices were in the same area. It does not mean that \
                    you are infected. To protect everyone's privacy, we do not say who, where or when.\n\n\
                    Please watch for symptoms, and contact the health office for advice and a test."
                .into(),
            sms: "{campus} health office: you may recently have been near someone who has tested positive. Please \
                  contact us for advice."
                .into(),
        })
    }
}

fn check(text: &NoticeText) -> Result<()> {
    for (name, text, most) in
        [("subject", &text.subject, 200), ("email", &text.email, 10_000), ("text message", &text.sms, 1000)]
    {
        require!((1..=most).contains(&text.trim().chars().count()), "the {name} needs from 1 to {most} characters");
    }
    Ok(())
}

impl Site {
    pub(crate) async fn notice_text(&self) -> Result<NoticeText> {
        Ok(self.setting::<SavedText>().await?.0)
    }

    pub(crate) async fn save_notice_text(&self, actor: &str, text: NoticeText) -> Result<()> {
        check(&text)?;
        let mut db = self.write().await?;
        self.keys.save(&mut db, &SavedText(text)).await?;
        self.audit_in(&mut db, actor, "notice text changed", "").await?;
        Ok(db.commit().await?)
    }

    fn render(&self, text: &NoticeText, unsubscribe: &str) -> NoticeText {
        let [subject, email, sms] =
            [&text.subject, &text.email, &text.sms].map(|text| text.trim().replace("{campus}", &self.config.name));
        NoticeText {
            subject: subject.replace(char::is_control, " "),
            email: format!(
                "{email}\n\n-- \nYou asked for these notices. To stop them and delete your signup:\n{unsubscribe}\n"
            ),
            sms: format!("{sms} Stop: {unsubscribe}"),
        }
    }

    pub(crate) fn preview_notice(&self, origin: &str, text: &NoticeText) -> Result<NoticeText> {
        check(text)?;
        Ok(self.render(text, &format!("{origin}{UNSUBSCRIBE_PATH}…")))
    }

    /// Queues one message for each address that some of these papers have not yet told.
    pub(crate) async fn notify(
        &self,
        actor: &str,
        origin: &str,
        NoticeRequest { contacts, text }: &NoticeRequest,
    ) -> Result<Notified> {
        check(text)?;
        let signups = self.signups_of(contacts).await?;
        let (mut db, mut notified) = (self.write().await?, Notified::default());
        self.file(&mut db, &contacts.papers, NOTIFIED).await?;
        let mut told = self.told(&mut db, &contacts.papers).await?;
        for (found, signups) in contacts.people.iter().zip(signups) {
            let (mut opted_in, mut queued) = (false, false);
            for tag in &signups {
                let Some(signup) = self.signup(&mut db, tag).await? else { continue };
                opted_in = true;
                let untold: Vec<_> = papers_of(contacts, found)
                    .filter(|paper| told.get(&self.told_tag(paper, tag)) < Some(&Told::Queued))
                    .collect();
                if untold.is_empty() {
                    continue;
                }
                let link = format!("{origin}{UNSUBSCRIBE_PATH}{}", signup.token);
                let NoticeText { subject, email, sms } = self.render(text, &link);
                let message = match signup.address {
                    Address::Email(to) => Message::Mail { to, subject, text: email, unsubscribe: Some(link) },
                    Address::Phone(to) => Message::Sms { to, text: sms },
                };
                let id = self.enqueue(&mut db, Some(tag), message).await?;
                for paper in untold {
                    let insert = sqlx::query("INSERT OR REPLACE INTO told VALUES (?, ?, ?)").bind(&paper.id.0[..]);
                    insert.bind(self.told_tag(paper, tag)).bind(id).execute(&mut *db).await?;
                    told.insert(self.told_tag(paper, tag), Told::Queued);
                }
                queued = true;
            }
            *match (opted_in, queued) {
                (false, _) => &mut notified.not_opted_in,
                (true, false) => &mut notified.told_before,
                (true, true) => &mut notified.queued,
            } += 1;
        }
        self.audit_in(
            &mut db,
            actor,
            "notices",
            &format!("{} people, under {}", notified.queued, ids(&contacts.papers)),
        )
        .await?;
        db.commit().await?;
        Ok(notified)
    }
}
