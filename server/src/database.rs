//! The durable copy, in SQL.

use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

use futures_util::TryStreamExt;
use quest_wire::codec::words;
use quest_wire::id::Token;
use quest_wire::store::{TableId, Write};
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{QueryBuilder, Row, SqlitePool};

/// Rows per statement. Statements of one length are prepared once.
const BATCH: usize = 256;

pub struct Database(SqlitePool);

impl Database {
    pub async fn open(file: &Path) -> sqlx::Result<Self> {
        let options = SqliteConnectOptions::new()
            .filename(file)
            .create_if_missing(true)
            .page_size(32 << 10)
            .journal_mode(SqliteJournalMode::Wal)
            // The gateway empties its inbox on the strength of an acknowledged write.
            .synchronous(SqliteSynchronous::Full)
            .pragma("journal_size_limit", "16777216")
            .pragma("wal_autocheckpoint", "512")
            .pragma("mmap_size", "0")
            .row_buffer_size(BATCH)
            .busy_timeout(Duration::from_secs(60));
        let pool = SqlitePoolOptions::new().max_connections(4).test_before_acquire(false).connect_with(options).await?;
        sqlx::migrate!("migrations/sqlite").run(&pool).await?;
        Ok(Self(pool))
    }

    pub async fn close(&self) {
        self.0.close().await;
    }

    /// Applies all of the writes, or none. Repeating one changes nothing.
    pub async fn write(&self, writes: Vec<Write>) -> sqlx::Result<()> {
        let mut transaction = self.0.begin_with("BEGIN IMMEDIATE").await?;
        for write in writes {
            match write {
                Write::Page { table, number, bytes } => {
                    sqlx::query("INSERT INTO pages VALUES (?, ?, ?, ?) ON CONFLICT DO NOTHING")
                        .bind(table.edition.as_i64())
                        .bind(table.table as i16)
                        .bind(number)
                        .bind(bytes)
                        .execute(&mut *transaction)
                        .await?;
                }
                Write::Rows { table, tokens, chunks } => {
                    let size = chunks.len() / tokens.len();
                    for (tokens, chunks) in tokens.chunks(BATCH).zip(chunks.chunks(BATCH * size)) {
                        QueryBuilder::new("INSERT INTO chunks ")
                            .push_values(tokens.iter().zip(chunks.chunks(size)), |mut row, (token, chunk)| {
                                row.push_bind(table.edition.as_i64()).push_bind(table.table as i16);
                                row.push_bind(&token.0[..]).push_bind(chunk);
                            })
                            .push(" ON CONFLICT DO NOTHING")
                            .build()
                            .execute(&mut *transaction)
                            .await?;
                    }
                }
                Write::Drop(edition) => {
                    for sql in ["DELETE FROM chunks WHERE edition = ?", "DELETE FROM pages WHERE edition = ?"] {
                        sqlx::query(sql).bind(edition.as_i64()).execute(&mut *transaction).await?;
                    }
                }
            }
        }
        transaction.commit().await
    }

    /// A paged table, which is empty if the store does not have it.
    pub async fn pages(&self, table: TableId) -> sqlx::Result<Vec<u32>> {
        let mut pages = sqlx::query("SELECT bytes FROM pages WHERE edition = ? AND kind = ? ORDER BY number")
            .bind(table.edition.as_i64())
            .bind(table.table as i16)
            .fetch(&self.0);
        let mut all = Vec::new();
        while let Some(page) = pages.try_next().await? {
            all.extend(words(page.try_get(0)?));
        }
        all.shrink_to_fit();
        Ok(all)
    }

    /// The chunks under those of the tokens that the table has.
    pub async fn chunks(&self, table: TableId, tokens: &[Token]) -> sqlx::Result<HashMap<Token, Vec<u8>>> {
        let mut found = HashMap::with_capacity(tokens.len());
        let mut connection = self.0.acquire().await?;
        for batch in tokens.chunks(BATCH) {
            let mut query = QueryBuilder::new("SELECT token, chunk FROM chunks WHERE edition = ");
            query.push_bind(table.edition.as_i64()).push(" AND kind = ").push_bind(table.table as i16);
            let mut list = query.push(" AND token IN (").separated(",");
            for token in batch.iter().cycle().take(batch.len().next_power_of_two()) {
                list.push_bind(&token.0[..]);
            }
            for row in query.push(")").build().fetch_all(&mut *connection).await? {
                if let Ok(token) = row.try_get::<&[u8], _>(0)?.try_into() {
                    found.insert(Token(token), row.try_get(1)?);
                }
            }
        }
        Ok(found)
    }
}
