-- A history as format 1 wrote it. Never edit this: every later version must open it.
PRAGMA user_version = 1;
CREATE TABLE runs (
    run INTEGER PRIMARY KEY, run_id TEXT NOT NULL UNIQUE, device_id TEXT NOT NULL,
    profile TEXT NOT NULL, began REAL NOT NULL, duration_s REAL NOT NULL
);
CREATE TABLE events (
    run INTEGER, t REAL, seq INTEGER, type TEXT NOT NULL, event TEXT NOT NULL,
    PRIMARY KEY (run, t, seq)
) WITHOUT ROWID;
CREATE INDEX alarms ON events (run, t, seq, event) WHERE type = 'alarm';
CREATE TABLE waveform (
    run INTEGER, t REAL, samples BLOB NOT NULL, PRIMARY KEY (run, t)
) WITHOUT ROWID;
INSERT INTO runs VALUES (1, '0123456789ab', 'crib', 'infant', 1800000000.0, 40.0);
INSERT INTO waveform VALUES (1, 4.5, X'00000038003C00B4');
INSERT INTO events VALUES
(1, 1.0, 1, 'infant', '{"type":"infant","t":1.0,"confidence":0.9,"box":[0.2,0.3,0.5,0.4]}'),
(1, 5.0, 2, 'state', '{"type":"state","t":5.0,"state":"breathing","rate_bpm":40.0}'),
(1, 6.5, 3, 'breath', '{"type":"breath","t":6.5,"interval_ms":1500}'),
(1, 20.0, 4, 'oximetry', '{"type":"oximetry","t":20.0,"spo2":96.0,"pulse_bpm":null}'),
(1, 26.5, 5, 'alarm', '{"type":"alarm","t":26.5,"name":"apnea","active":true,"priority":"high","message":"No breathing seen. Check now."}'),
(1, 6.5, 6, 'pause', '{"type":"pause","t":6.5,"duration_s":24.2}'),
(1, 6.5, 7, 'respiratory_event', '{"type":"respiratory_event","t":6.5,"duration_s":24.2,"kind":"apnea","cause":"central","desaturation":4.0}'),
(1, 33.0, 8, 'movement', '{"type":"movement","t":33.0,"duration_s":2.0,"kind":"body"}'),
(1, 40.0, 9, 'severity', '{"type":"severity","t":40.0,"window_s":200.0,"pauses":1,"observed_s":35.0}'),
(1, 40.0, 10, 'summary', '{"type":"summary","t":40.0,"duration_s":40.0,"observed_s":35.0,"breaths":1,"rate_bpm":40.0,"pauses":1}');
