//! The OpenAPI description of every route.

use quest_api::{CSRF_HEADER, Method, Problem, Who};
use schemars::generate::SchemaSettings;
use serde_json::{Value, json};

pub fn describe() -> Value {
    let mut generator = SchemaSettings::draft2020_12()
        .with(|settings| settings.definitions_path = "/components/schemas".into())
        .into_generator();
    let as_json = |schema| json!({ "application/json": { "schema": schema } });
    let (refused, mut paths) = (
        json!({ "description": "Refused, or failed", "content": as_json(generator.subschema_for::<Problem>()) }),
        json!({}),
    );
    for row in super::table().0 {
        let (route, is_post) = (row.route, row.route.method == Method::Post);
        let who = match route.who {
            Who::Anyone => "anyone",
            Who::Staff => "staff",
            Who::Only(role) => role.name(),
        };
        let parameter = |name| json!({ "name": name, "in": "path", "required": true, "schema": { "type": "string" } });
        let mut operation = json!({
            "summary": route.summary,
            "parameters": route.path.split('/').filter_map(|part| part.strip_prefix('{')?.strip_suffix('}')).map(parameter).collect::<Vec<_>>(),
            "responses": { "200": { "description": "Done" }, "default": refused },
            "x-quest-who": who,
            "x-quest-limits": { "body_kib": route.kib, "seconds": route.seconds, "per_minute": route.per_minute },
        });
        if route.who != Who::Anyone {
            operation["security"] =
                if is_post { json!([{ "session": [], "csrf": [] }]) } else { json!([{ "session": [] }]) };
        }
        if let Some((request, answer)) = row.schemas {
            operation["responses"]["200"]["content"] = as_json(answer(&mut generator));
            if is_post {
                operation["requestBody"] = json!({ "required": true, "content": as_json(request(&mut generator)) });
            }
        }
        paths[route.path][if is_post { "post" } else { "get" }] = operation;
    }
    json!({
        "openapi": "3.1.0",
        "info": { "title": "Quest gateway", "version": env!("CARGO_PKG_VERSION") },
        "paths": paths,
        "components": {
            "schemas": generator.take_definitions(true),
            "securitySchemes": {
                "session": { "type": "apiKey", "in": "cookie", "name": "quest-SITE", "description": "The cookie that signing in sets" },
                "csrf": { "type": "apiKey", "in": "header", "name": CSRF_HEADER, "description": "The token that signing in returns" },
            },
        },
    })
}
