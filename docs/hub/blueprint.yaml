blueprint:
  name: Crib monitor alerts
  description: >-
    Sends a critical notification, which sounds through silent mode, when an apnea_edge monitor
    raises an alarm or is lost, or when an alarm came and went while the broker was away. It sends
    an ordinary one for standby and for an empty crib. A phone is no substitute for the monitor's
    own sounder.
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
  - id: arming
    platform: state
    entity_id: !input monitor
    attribute: arming
    to: [standby, absent]
  - id: missed
    platform: state
    entity_id: !input monitor
    attribute: missed_alarm_time
  # A monitor that died while Home Assistant was down never changes state.
  - id: started
    platform: homeassistant
    event: start

action:
  - delay:
      seconds: "{{ 60 if trigger.id == 'started' else 0 }}"
  - condition: template
    value_template: >-
      {{ not has_value(monitor) if trigger.id == 'started'
         else (state_attr(monitor, 'missed_alarm') is not none) if trigger.id == 'missed'
         else true }}
  - variables:
      crib: "{{ device_attr(monitor, 'name') or 'Crib monitor' }}"
  - if: "{{ trigger.id == 'arming' }}"
    then:
      - service: !input phone
        data:
          title: >-
            {{ crib }} {{ 'is on standby' if trigger.to_state.attributes.arming == 'standby'
                          else 'sees an empty crib' }}
          message: Its breathing alarms are off. If you did not expect this, check the crib.
      - stop: This is a notice, and wakes nobody.
  - service: !input phone
    data:
      title: >-
        {{ trigger.to_state.name if trigger.id == 'alarm'
           else crib ~ ': missed alarm' if trigger.id == 'missed'
           else crib ~ ' is not watching' }}
      message: >-
        {% if trigger.id == 'alarm' -%}
          {{ state_attr(trigger.entity_id, 'message') or 'Check now.' }}
        {%- elif trigger.id == 'missed' -%}
          {% set missed = trigger.to_state.attributes -%}
          The {{ missed.missed_alarm | replace('_', ' ') }} alarm was raised at
          {{ as_timestamp(missed.missed_alarm_time) | timestamp_custom('%H:%M') }}, and ended before
          it could be sent. Check the crib.
        {%- else -%}
          The monitor cannot be reached. Check the crib.
        {%- endif %}
      data:
        # iOS
        push:
          interruption-level: critical
          sound: {name: default, critical: 1, volume: 1.0}
        # Android
        channel: alarm_stream
        priority: high
        ttl: 0
