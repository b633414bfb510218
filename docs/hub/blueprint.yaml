blueprint:
  name: Crib monitor alerts
  description: >-
    Sends a critical notification, which sounds through silent mode, when an apnea_edge monitor
    raises an alarm or is lost. A phone is no substitute for the monitor's own sounder.
  domain: automation
  input:
    alarms:
      name: Alarms
      description: Choose every alarm of the monitor, but System alarm only if it should wake you.
      selector:
        entity:
          multiple: true
          filter: {integration: mqtt, domain: binary_sensor, device_class: problem}
    monitor:
      name: State
      description: The monitor's State sensor. The monitor is lost while this is unavailable.
      selector:
        entity:
          filter: {integration: mqtt, domain: sensor, device_class: enum}
    phone:
      name: Phone
      description: Its notify action, such as notify.mobile_app_my_phone.
      selector:
        text:
    lost_after:
      name: Lost after
      description: Long enough for the monitor to restart.
      default: 30
      selector:
        number: {min: 0, max: 300, unit_of_measurement: seconds}

# Each alarm has a run of its own, so that none masks another.
mode: parallel
max: 25

variables:
  monitor: !input monitor

trigger:
  - id: alarm
    platform: state
    entity_id: !input alarms
    to: "on"
  - id: lost
    platform: state
    entity_id: !input monitor
    to: unavailable
    for:
      seconds: !input lost_after
  # A monitor that died while Home Assistant was down never changes state.
  - id: started
    platform: homeassistant
    event: start

action:
  - delay:
      seconds: "{{ 60 if trigger.id == 'started' else 0 }}"
  - condition: template
    value_template: "{{ trigger.id != 'started' or not has_value(monitor) }}"
  - service: !input phone
    data:
      title: >-
        {{ trigger.to_state.name if trigger.id == 'alarm'
           else (device_attr(monitor, 'name') or 'Crib monitor') ~ ' is not watching' }}
      message: >-
        {{ (state_attr(trigger.entity_id, 'message') or 'Check now.') if trigger.id == 'alarm'
           else 'The monitor cannot be reached. Check the crib.' }}
      data:
        # iOS
        push:
          interruption-level: critical
          sound: {name: default, critical: 1, volume: 1.0}
        # Android
        channel: alarm_stream
        priority: high
        ttl: 0
