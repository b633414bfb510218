"""Events in; MQTT messages, the history, reports and exports out."""
