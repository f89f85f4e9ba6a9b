-- A state database of format 2. Every later release must open it whole.
CREATE TABLE events (id TEXT NOT NULL, seq INTEGER PRIMARY KEY, unit TEXT NOT NULL, payload BLOB NOT NULL);
CREATE TABLE facts (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
INSERT INTO events VALUES ('e1', 41, 'ac1', CAST(
    '{"id":"e1","seq":41,"time":"2026-03-01T08:00:00.120Z","type":"alarm","point":"smoke","state":"fault","previous":"ok"}'
    AS BLOB));
INSERT INTO facts VALUES
    ('seq', '41'),
    ('dropped', '3'),
    ('alarms/ac1', '{"smoke":"fault"}'),
    ('availability/ac1', 'online'),
    ('discovery/ac1', '{"topic":"homeassistant/device/acbridge_s_ac1/config","entities":{"link":"sensor"}}');
PRAGMA user_version = 2;
