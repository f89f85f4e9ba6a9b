blueprint:
  name: acbridge alarm notices
  description: >-
    A notice when an air conditioner's alarm begins or ends, when a unit stops or starts answering, and when
    a gateway goes offline. It follows acbridge's events, so what happened while a site's uplink was down
    is told afterwards, each with its own time.
  domain: automation
  homeassistant:
    min_version: 2025.4.0
  input:
    site:
      name: Site
      description: The topic prefix and the site, such as acbridge/hilltop. With + it is every site.
      default: acbridge/+
      selector:
        text:
    language:
      name: Language
      default: en
      selector:
        select:
          options:
            - {value: en, label: English}
            - {value: zh, label: 中文}
    notify:
      name: Notify
      description: What to do with {{ title }} and {{ message }}. At first, a notification in the sidebar.
      default:
        - action: persistent_notification.create
          data:
            title: "{{ title }}"
            message: "{{ message }}"
            notification_id: "{{ notice_id }}"
      selector:
        action:

# After an outage, many events come at once.
mode: queued
max: 1000

trigger_variables:
  site: !input site
triggers:
  - {trigger: mqtt, topic: "{{ site }}/+/event", qos: 1, id: event}
  - {trigger: mqtt, topic: "{{ site }}/bridge/status", payload: offline, qos: 1, id: gateway}

actions:
  - variables:
      column: "{{ 1 if language == 'zh' else 0 }}"
      event: "{{ trigger.payload_json if trigger.id == 'event' else {'type': 'gateway', 'state': 'offline'} }}"
  - condition: "{{ event.type in ('alarm', 'availability', 'gateway') }}"
  - variables:
      title: "{{ trigger.topic.split('/')[-3:(-1 if trigger.id == 'event' else -2)] | join(' / ') }}"
      notice_id: "acbridge_{{ event.get('id') or trigger.topic }}"
      message: >-
        {% set what = event.get('point') or event.type -%}
        {% set state = event.state or 'not_measured' -%}
        {% set names = labels if event.type == 'alarm' else words -%}
        {{ names[what][column] if what in names else what }}{{ [': ', '：'][column] -}}
        {{ words[state][column] if state in words else state -}}
        {{ as_timestamp(event.time) | timestamp_custom(' (%Y-%m-%d %H:%M:%S)') if 'time' in event }}
  - sequence: !input notify

variables:
  language: !input language
  words:
    availability: [Unit, 空调]
    gateway: [Gateway, 网关]
    online: [online, 在线]
    offline: [offline, 离线]
    ok: [back to normal, 恢复正常]
    low: [too low, 低于下限]
    high: [too high, 高于上限]
    fault: [fault, 故障]
    not_measured: [no longer measured, 未检测]
  # As in acbridge/dialects/vocabulary.yaml. An alarm of your own profile is told by its name, or add it here.
  labels:
    voltage_a: [Voltage A alarm, A相电压告警]
    voltage_b: [Voltage B alarm, B相电压告警]
    voltage_c: [Voltage C alarm, C相电压告警]
    current_a: [Current A alarm, A相电流告警]
    current_b: [Current B alarm, B相电流告警]
    current_c: [Current C alarm, C相电流告警]
    return_temperature: [Return temperature alarm, 回风温度告警]
    return_humidity: [Return humidity alarm, 回风湿度告警]
    filter: [Filter, 过滤网告警]
    compressor: [Compressor alarm, 压缩机告警]
    indoor_fan: [Indoor fan alarm, 内风机告警]
    outdoor_fan: [Outdoor fan alarm, 外风机告警]
    high_pressure: [High pressure, 高压告警]
    low_pressure: [Low pressure, 低压告警]
    discharge_temperature: [Discharge alarm, 排气温度告警]
    indoor_outdoor_link: [Indoor-outdoor link, 内外机通讯故障]
    return_temperature_sensor: [Return air sensor, 回风温度传感器故障]
    indoor_coil_inlet_sensor: ["Inlet sensor, indoor coil", 内机盘管进口传感器故障]
    indoor_coil_sensor: [Indoor coil sensor, 内机盘管中间传感器故障]
    indoor_coil_outlet_sensor: ["Outlet sensor, indoor coil", 内机盘管出口传感器故障]
    outdoor_temperature_sensor: [Outdoor air sensor, 室外温度传感器故障]
    outdoor_coil_inlet_sensor: ["Inlet sensor, outdoor coil", 外机盘管进口传感器故障]
    outdoor_coil_sensor: [Outdoor coil sensor, 外机盘管传感器故障]
    outdoor_coil_outlet_sensor: ["Outlet sensor, outdoor coil", 外机盘管出口传感器故障]
    discharge_temperature_sensor: [Discharge sensor, 排气温度传感器故障]
    return_humidity_sensor: ["Humidity sensor, return", 回风湿度传感器故障]
    outdoor_humidity_sensor: ["Humidity sensor, outdoor", 室外湿度传感器故障]
    phase_sequence: [Phase sequence, 相序错误]
    phase_loss: [Phase loss, 电源缺相]
    eeprom: [EEPROM, EEPROM故障]
    smoke: [Smoke, 烟雾告警]
    system: [System protection, 系统异常保护]
    water_leak: [Water leak, 水浸告警]
    water_level: [Water level, 水位告警]
    humidifier: [Humidifier alarm, 加湿器故障]
    other: [Other alarm, 其他不正常告警]
    theft: [Outdoor unit stolen, 外机被盗告警]
    power_failure: [Power failure, 电源故障]
    short_cycle: [Short cycle, 短周期告警]
    custom_1: [Custom alarm 1, 自定义告警1]
    custom_2: [Custom alarm 2, 自定义告警2]
    fan_service: [Fan service, 主风机维护]
    humidifier_service: [Humidifier service, 加湿器维护]
    communication: [Communication, 通讯故障]
    connection: [Connection fault, 接续异常]
    coil_freeze: [Coil freeze, 盘管冻结]
    sensor_board: [Sensor board, 传感器板丢失]
    power_loss: [Power loss, 电源丢失]
    voltage_range: [Voltage out of range, 电源过欠压]
    frequency: [Mains frequency drift, 电源频率偏移]
    energy_card: [Energy card, 节能卡故障]
    high_pressure_lock: ["Lockout: high pressure", 高压锁定]
    low_pressure_lock: ["Lockout: low pressure", 低压锁定]
    discharge_lock: ["Lockout: discharge", 排气锁定]
    coil_freeze_2: [Coil 2 freeze, 盘管2冻结]
    airflow: [Airflow lost, 气流丢失]
    remote_shutdown: [Remote shutdown, 远程关机]
    fire: [Fire, 火感告警]
    compressor_service: [Compressor service, 压缩机维护]
    heater_service: [Heater service, 电加热维护]
    probe_sensor: [Probe sensor, 温度探头故障]
    coil_freeze_lock: ["Lockout: coil freeze", 盘管冻结锁定]
    low_discharge_lock: ["Lockout: low discharge", 排气低温锁定]
    caution: [Caution, 注意报]
    warning: [Warning, 警报]
    malfunction: [Malfunction, 异常]
    fault: [Fault, 故障]
