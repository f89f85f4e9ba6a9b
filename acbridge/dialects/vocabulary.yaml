# What each point is, whichever dialect carries it. A profile says only where it sits on the wire.
# A narrow page cuts a label short, so what tells it from its neighbours comes first. The Chinese follows the vendors.
# rare: Home Assistant makes the entity disabled. at_most: the setting that this one may not exceed.
kinds:
  temperature: {unit: °C, scaled: true, signed: true, physical: [-60, 200], device_class: temperature}
  setpoint: {unit: °C, scaled: true, signed: true, physical: [-60, 200], device_class: temperature, range: [5, 45]}
  temperature_limit: {unit: °C, scaled: true, signed: true, physical: [-60, 200], device_class: temperature, range: [-30, 70]}
  # No device class: Home Assistant would convert a difference to °F as if it were a temperature.
  temperature_band: {unit: °C, scaled: true, signed: true, physical: [-60, 200], range: [0, 20]}
  humidity: {unit: "%", scaled: true, physical: [0, 100], device_class: humidity, range: [0, 100]}
  humidity_band: {unit: "%", scaled: true, physical: [0, 100], range: [0, 20]}
  voltage: {unit: V, scaled: true, physical: [0, 600], device_class: voltage}
  current: {unit: A, scaled: true, physical: [0, 300], device_class: current}
  pressure: {unit: bar, scaled: true, physical: [0, 100], device_class: pressure}
  frequency: {unit: Hz, physical: [0, 400], device_class: frequency}
  mains_frequency: {unit: Hz, scaled: true, physical: [0, 400], device_class: frequency}
  rpm: {unit: rpm, physical: [0, 10000], range: [0, 3000]}
  percent: {unit: "%", range: [0, 100]}
  running_hours: {unit: h, device_class: duration, state_class: total_increasing}
  hours: {unit: h}
  minutes: {unit: min, range: [0, 255]}
  seconds: {unit: s}
  number: {}
  boolean: {type: boolean}
  running: {type: boolean, device_class: running}
  choice: {type: choice}
  alarm: {type: alarm}
  text: {type: text}
  action: {type: action}

# Names that 0.1.0 did not have. A user's profile may have taken one, and then keeps its own meaning for it.
added: [humidifier_current, mains_frequency, temperature_1, temperature_2, temperature_3, temperature_4, compressor_2,
  heater_2, coil_freeze_2, airflow, remote_shutdown, fire, compressor_service, heater_service, probe_sensor,
  coil_freeze_lock, low_discharge_lock]

points:
  analog:
    voltage_a: {kind: voltage, en: Voltage A, zh: A相电压}
    voltage_b: {kind: voltage, en: Voltage B, zh: B相电压}
    voltage_c: {kind: voltage, en: Voltage C, zh: C相电压}
    current_a: {kind: current, en: Current A, zh: A相电流}
    current_b: {kind: current, en: Current B, zh: B相电流}
    current_c: {kind: current, en: Current C, zh: C相电流}
    supply_temperature: {kind: temperature, en: Supply temperature, zh: 送风温度}
    return_temperature: {kind: temperature, en: Return temperature, zh: 回风温度}
    supply_humidity: {kind: humidity, en: Supply humidity, zh: 送风湿度}
    return_humidity: {kind: humidity, en: Return humidity, zh: 回风湿度}
    suction_pressure: {kind: pressure, en: Suction pressure, zh: 吸气压力}
    discharge_pressure: {kind: pressure, en: Discharge pressure, zh: 排气压力}
    outdoor_temperature: {kind: temperature, en: Outdoor temperature, zh: 室外环境温度}
    outdoor_humidity: {kind: humidity, en: Outdoor humidity, zh: 室外湿度}
    discharge_temperature: {kind: temperature, en: Discharge temperature, zh: 排气温度}
    indoor_coil_inlet_temperature: {kind: temperature, en: Inlet of indoor coil, zh: 内机盘管进口温度, rare: true}
    indoor_coil_temperature: {kind: temperature, en: Indoor coil temperature, zh: 内机盘管温度, rare: true}
    indoor_coil_outlet_temperature: {kind: temperature, en: Outlet of indoor coil, zh: 内机盘管出口温度, rare: true}
    outdoor_coil_inlet_temperature: {kind: temperature, en: Inlet of outdoor coil, zh: 外机盘管进口温度, rare: true}
    outdoor_coil_temperature: {kind: temperature, en: Outdoor coil temperature, zh: 外机盘管温度, rare: true}
    outdoor_coil_outlet_temperature: {kind: temperature, en: Outlet of outdoor coil, zh: 外机盘管出口温度, rare: true}
    water_temperature: {kind: temperature, en: Water temperature, zh: 水系统温度, rare: true}
    compressor_hours: {kind: running_hours, en: Compressor hours, zh: 压缩机运行时间}
    unit_hours: {kind: running_hours, en: Unit hours, zh: 机组运行时间}
    fan_hours: {kind: running_hours, en: Fan hours, zh: 风机运行时间}
    indoor_fan_rpm: {kind: rpm, en: Indoor fan speed, zh: 室内风扇转速, rare: true}
    outdoor_fan_rpm: {kind: rpm, en: Outdoor fan speed, zh: 室外风扇转速, rare: true}
    compressor_frequency: {kind: frequency, en: Compressor frequency, zh: 压缩机运转频率, rare: true}
    valve_opening: {kind: number, en: Valve opening, zh: 膨胀阀开度, rare: true}
    humidifier_current: {kind: current, en: Humidifier current, zh: 加湿电流}
    mains_frequency: {kind: mains_frequency, en: Mains frequency, zh: 电源频率}
    temperature_1: {kind: temperature, en: Probe 1 temperature, zh: 温度1}
    temperature_2: {kind: temperature, en: Probe 2 temperature, zh: 温度2}
    temperature_3: {kind: temperature, en: Probe 3 temperature, zh: 温度3}
    temperature_4: {kind: temperature, en: Probe 4 temperature, zh: 温度4}
  switch:
    power: {kind: boolean, en: Power, zh: 开关机}
    mode: {kind: choice, en: Running mode, zh: 运行模式}
    indoor_fan_speed: {kind: choice, en: Indoor fan, zh: 内风机状态}
    outdoor_fan_speed: {kind: choice, en: Outdoor fan, zh: 外风机状态}
    fan_2_speed: {kind: choice, en: Second fan, zh: 风扇2风量, rare: true}
    four_way_valve: {kind: boolean, en: Four-way valve, zh: 四通阀, rare: true}
    compressor: {kind: running, en: Compressor, zh: 压缩机}
    compressor_2: {kind: running, en: Second compressor, zh: 压缩机2}
    compressor_frequency: {kind: frequency, en: Compressor frequency, zh: 压缩机运行频率}
    swing: {kind: running, en: Swinging, zh: 摆风状态, rare: true}
    heater: {kind: running, en: Heater, zh: 电加热}
    heater_2: {kind: running, en: Heater 2, zh: 电加热2}
    fan: {kind: running, en: Fan, zh: 风机}
    cooling: {kind: running, en: Cooling, zh: 制冷}
    heating: {kind: running, en: Heating, zh: 加热}
    humidifying: {kind: running, en: Humidifying, zh: 加湿}
    dehumidifying: {kind: running, en: Dehumidifying, zh: 除湿}
    unit_state: {kind: choice, en: Unit state, zh: 机组状态}
    role: {kind: choice, en: Role, zh: 机组属性}
    raw: {kind: text, en: Raw state, zh: 原始状态, rare: true}
    hvac_mode: {kind: choice, en: Thermostat mode, zh: 空调模式}
    hvac_action: {kind: choice, en: Activity, zh: 当前动作}
  alarm:
    voltage_a: {kind: alarm, en: Voltage A alarm, zh: A相电压告警}
    voltage_b: {kind: alarm, en: Voltage B alarm, zh: B相电压告警}
    voltage_c: {kind: alarm, en: Voltage C alarm, zh: C相电压告警}
    current_a: {kind: alarm, en: Current A alarm, zh: A相电流告警}
    current_b: {kind: alarm, en: Current B alarm, zh: B相电流告警}
    current_c: {kind: alarm, en: Current C alarm, zh: C相电流告警}
    return_temperature: {kind: alarm, en: Return temperature alarm, zh: 回风温度告警}
    return_humidity: {kind: alarm, en: Return humidity alarm, zh: 回风湿度告警}
    filter: {kind: alarm, en: Filter, zh: 过滤网告警}
    compressor: {kind: alarm, en: Compressor alarm, zh: 压缩机告警}
    indoor_fan: {kind: alarm, en: Indoor fan alarm, zh: 内风机告警}
    outdoor_fan: {kind: alarm, en: Outdoor fan alarm, zh: 外风机告警}
    high_pressure: {kind: alarm, en: High pressure, zh: 高压告警}
    low_pressure: {kind: alarm, en: Low pressure, zh: 低压告警}
    discharge_temperature: {kind: alarm, en: Discharge alarm, zh: 排气温度告警}
    indoor_outdoor_link: {kind: alarm, en: Indoor-outdoor link, zh: 内外机通讯故障}
    return_temperature_sensor: {kind: alarm, en: Return air sensor, zh: 回风温度传感器故障, rare: true}
    indoor_coil_inlet_sensor: {kind: alarm, en: "Inlet sensor, indoor coil", zh: 内机盘管进口传感器故障, rare: true}
    indoor_coil_sensor: {kind: alarm, en: Indoor coil sensor, zh: 内机盘管中间传感器故障, rare: true}
    indoor_coil_outlet_sensor: {kind: alarm, en: "Outlet sensor, indoor coil", zh: 内机盘管出口传感器故障, rare: true}
    outdoor_temperature_sensor: {kind: alarm, en: Outdoor air sensor, zh: 室外温度传感器故障, rare: true}
    outdoor_coil_inlet_sensor: {kind: alarm, en: "Inlet sensor, outdoor coil", zh: 外机盘管进口传感器故障, rare: true}
    outdoor_coil_sensor: {kind: alarm, en: Outdoor coil sensor, zh: 外机盘管传感器故障, rare: true}
    outdoor_coil_outlet_sensor: {kind: alarm, en: "Outlet sensor, outdoor coil", zh: 外机盘管出口传感器故障, rare: true}
    discharge_temperature_sensor: {kind: alarm, en: Discharge sensor, zh: 排气温度传感器故障, rare: true}
    return_humidity_sensor: {kind: alarm, en: "Humidity sensor, return", zh: 回风湿度传感器故障, rare: true}
    outdoor_humidity_sensor: {kind: alarm, en: "Humidity sensor, outdoor", zh: 室外湿度传感器故障, rare: true}
    phase_sequence: {kind: alarm, en: Phase sequence, zh: 相序错误}
    phase_loss: {kind: alarm, en: Phase loss, zh: 电源缺相}
    eeprom: {kind: alarm, en: EEPROM, zh: EEPROM故障, rare: true}
    smoke: {kind: alarm, en: Smoke, zh: 烟雾告警}
    system: {kind: alarm, en: System protection, zh: 系统异常保护}
    water_leak: {kind: alarm, en: Water leak, zh: 水浸告警}
    water_level: {kind: alarm, en: Water level, zh: 水位告警}
    humidifier: {kind: alarm, en: Humidifier alarm, zh: 加湿器故障}
    other: {kind: alarm, en: Other alarm, zh: 其他不正常告警}
    theft: {kind: alarm, en: Outdoor unit stolen, zh: 外机被盗告警}
    power_failure: {kind: alarm, en: Power failure, zh: 电源故障}
    short_cycle: {kind: alarm, en: Short cycle, zh: 短周期告警}
    custom_1: {kind: alarm, en: Custom alarm 1, zh: 自定义告警1, rare: true}
    custom_2: {kind: alarm, en: Custom alarm 2, zh: 自定义告警2, rare: true}
    fan_service: {kind: alarm, en: Fan service, zh: 主风机维护}
    humidifier_service: {kind: alarm, en: Humidifier service, zh: 加湿器维护}
    communication: {kind: alarm, en: Communication, zh: 通讯故障}
    connection: {kind: alarm, en: Connection fault, zh: 接续异常}
    coil_freeze: {kind: alarm, en: Coil freeze, zh: 盘管冻结}
    sensor_board: {kind: alarm, en: Sensor board, zh: 传感器板丢失}
    power_loss: {kind: alarm, en: Power loss, zh: 电源丢失}
    voltage_range: {kind: alarm, en: Voltage out of range, zh: 电源过欠压}
    frequency: {kind: alarm, en: Mains frequency drift, zh: 电源频率偏移}
    energy_card: {kind: alarm, en: Energy card, zh: 节能卡故障, rare: true}
    high_pressure_lock: {kind: alarm, en: "Lockout: high pressure", zh: 高压锁定}
    low_pressure_lock: {kind: alarm, en: "Lockout: low pressure", zh: 低压锁定}
    discharge_lock: {kind: alarm, en: "Lockout: discharge", zh: 排气锁定}
    coil_freeze_2: {kind: alarm, en: Coil 2 freeze, zh: 盘管2冻结}
    airflow: {kind: alarm, en: Airflow lost, zh: 气流丢失}
    remote_shutdown: {kind: alarm, en: Remote shutdown, zh: 远程关机}
    fire: {kind: alarm, en: Fire, zh: 火感告警}
    compressor_service: {kind: alarm, en: Compressor service, zh: 压缩机维护}
    heater_service: {kind: alarm, en: Heater service, zh: 电加热维护}
    probe_sensor: {kind: alarm, en: Probe sensor, zh: 温度探头故障}
    coil_freeze_lock: {kind: alarm, en: "Lockout: coil freeze", zh: 盘管冻结锁定}
    low_discharge_lock: {kind: alarm, en: "Lockout: low discharge", zh: 排气低温锁定}
    caution: {kind: alarm, en: Caution, zh: 注意报}
    warning: {kind: alarm, en: Warning, zh: 警报}
    malfunction: {kind: alarm, en: Malfunction, zh: 异常}
    fault: {kind: alarm, en: Fault, zh: 故障}
    fault_code: {kind: text, en: Fault code, zh: 故障代码}
  settings:
    setpoint: {kind: setpoint, en: Setpoint, zh: 温度设定值}
    heat_setpoint: {kind: setpoint, en: Heating setpoint, zh: 制热模式温度设定值}
    target_temperature: {kind: setpoint, en: Target temperature, zh: 目标温度}
    start_temperature: {kind: setpoint, en: Start temperature, zh: 空调开机温度}
    stop_temperature: {kind: setpoint, en: Stop temperature, zh: 空调关机温度, at_most: start_temperature}
    assist_temperature: {kind: setpoint, en: Assist temperature, zh: 高温同开温度}
    free_cooling_temperature: {kind: setpoint, en: Free cooling temperature, zh: 自由节能动作温度, rare: true}
    return_temperature_high: {kind: temperature_limit, en: High return temperature limit, zh: 回风温度上限}
    return_temperature_low: {kind: temperature_limit, en: Low return temperature limit, zh: 回风温度下限, at_most: return_temperature_high}
    return_humidity_high: {kind: humidity, en: High return humidity limit, zh: 回风湿度上限}
    return_humidity_low: {kind: humidity, en: Low return humidity limit, zh: 回风湿度下限, at_most: return_humidity_high}
    temperature_alarm_high: {kind: temperature_limit, en: High alarm temperature, zh: 高温告警温度}
    temperature_alarm_low: {kind: temperature_limit, en: Low alarm temperature, zh: 低温告警温度, at_most: temperature_alarm_high}
    temperature_limit_high: {kind: temperature_limit, en: High temperature limit, zh: 温度高限报警, rare: true}
    temperature_limit_low: {kind: temperature_limit, en: Low temperature limit, zh: 温度低限报警, rare: true, at_most: temperature_limit_high}
    humidity_limit_high: {kind: humidity, en: High humidity limit, zh: 湿度高限报警, rare: true}
    humidity_limit_low: {kind: humidity, en: Low humidity limit, zh: 湿度低限报警, rare: true, at_most: humidity_limit_high}
    cool_setpoint_min: {kind: setpoint, en: Lowest cooling setpoint, zh: 制冷温度下限, rare: true, at_most: cool_setpoint_max}
    cool_setpoint_max: {kind: setpoint, en: Highest cooling setpoint, zh: 制冷温度上限, rare: true}
    heat_setpoint_min: {kind: setpoint, en: Lowest heating setpoint, zh: 制热温度下限, rare: true, at_most: heat_setpoint_max}
    heat_setpoint_max: {kind: setpoint, en: Highest heating setpoint, zh: 制热温度上限, rare: true}
    other_setpoint_min: {kind: setpoint, en: Lowest other setpoint, zh: 其它温度下限, rare: true, at_most: other_setpoint_max}
    other_setpoint_max: {kind: setpoint, en: Highest other setpoint, zh: 其它温度上限, rare: true}
    humidity_setpoint: {kind: humidity, en: Humidity setpoint, zh: 湿度设定值}
    outdoor_humidity_setpoint: {kind: humidity, en: Outdoor humidity setpoint, zh: 室外湿度设定值, rare: true}
    cool_band: {kind: temperature_band, en: Cooling band, zh: 制冷温控精度}
    heat_band: {kind: temperature_band, en: Heating band, zh: 制热温控精度}
    temperature_band: {kind: temperature_band, en: Temperature band, zh: 温度偏差}
    temperature_band_high: {kind: temperature_band, en: Upper temperature band, zh: 温度上偏差, rare: true}
    temperature_band_low: {kind: temperature_band, en: Lower temperature band, zh: 温度下偏差, rare: true}
    humidity_band: {kind: humidity_band, en: Humidity band, zh: 湿度偏差}
    humidity_band_high: {kind: humidity_band, en: Upper humidity band, zh: 湿度上偏差, rare: true}
    humidity_band_low: {kind: humidity_band, en: Lower humidity band, zh: 湿度下偏差, rare: true}
    mode: {kind: choice, en: Mode, zh: 运行模式设定}
    fan_speed: {kind: choice, en: Fan speed, zh: 内风机风速设定}
    fan_rpm_setpoint: {kind: rpm, en: Fixed fan speed, zh: 内风机定转速, rare: true}
    swing: {kind: boolean, en: Swing, zh: 摆风功能设定}
    louver: {kind: number, en: Louver, zh: 风门设定, rare: true}
    keypad_lock: {kind: boolean, en: Keypad lock, zh: 屏蔽本地操作}
    rotation_hours: {kind: hours, en: Rotation interval, zh: 双机备份切换时间}
    start_delay_minutes: {kind: minutes, en: Start delay, zh: 首次上电时间延迟, rare: true}
    compressor_override: {kind: choice, en: Compressor override, zh: 定频运行, rare: true}
    valve_override: {kind: boolean, en: Valve override, zh: 膨胀阀定开度, rare: true}
    valve_opening_setpoint: {kind: number, en: Fixed valve opening, zh: 膨胀阀开度设定, rare: true}
    undervoltage_percent: {kind: percent, en: Undervoltage protection, zh: 电压保护低限, rare: true}
    overvoltage_percent: {kind: percent, en: Overvoltage protection, zh: 电压保护高限, rare: true}
    address: {kind: number, en: Address, zh: 地址, rare: true}
    auto_standby: {kind: boolean, en: Automatic standby, zh: 自动备机}
    minimum_running: {kind: number, en: Minimum units running, zh: 最低运转保证台数}
    interface_time: {kind: text, en: Interface time, zh: 接口现在时刻, rare: true}
    interface_id: {kind: text, en: Interface id, zh: 接口ID, rare: true}
    report_number: {kind: text, en: Report number, zh: 发报电话号码, rare: true}
    report_time: {kind: text, en: Report time, zh: 定时发报时刻, rare: true}
    ring_count: {kind: number, en: Rings before answering, zh: 响铃次数, rare: true}
    redial_count: {kind: number, en: Redials, zh: 重拨次数, rare: true}
    report_mask: {kind: number, en: Report mask, zh: 发报设定, rare: true}
    sequential_start: {kind: action, en: Sequential start, zh: 顺次起动}
    reset_filter: {kind: action, en: Reset filter sign, zh: 过滤网清洗信号重置}
    password: {kind: text, en: Password, zh: 密码}
    clear_data: {kind: action, en: Clear stored data, zh: 数据初始化}
    hang_up: {kind: action, en: Hang up, zh: 回路切断}
    read_ram: {kind: text, en: Read RAM, zh: 读RAM}
    write_ram: {kind: text, en: Write RAM, zh: 写RAM}
  info:
    dialect: {kind: text, en: Dialect, zh: 协议方言}
    address: {kind: number, en: Address, zh: 地址}
    protocol_version: {kind: text, en: Protocol version, zh: 协议版本}
    model: {kind: text, en: Model, zh: 型号}
    firmware: {kind: text, en: Firmware, zh: 软件版本}
    manufacturer: {kind: text, en: Manufacturer, zh: 厂家}
    interface_id: {kind: text, en: Interface id, zh: 接口ID}
    indoor_units: {kind: number, en: Indoor units on the line, zh: 室内机台数}
    unit_number: {kind: number, en: Unit number, zh: 室内机编号}
    cool_setpoint_min: {kind: setpoint, en: Lowest cooling setpoint, zh: 制冷设定温度下限}
    cool_setpoint_max: {kind: setpoint, en: Highest cooling setpoint, zh: 制冷设定温度上限}
    heat_setpoint_min: {kind: setpoint, en: Lowest heating setpoint, zh: 制热设定温度下限}
    heat_setpoint_max: {kind: setpoint, en: Highest heating setpoint, zh: 制热设定温度上限}
    fan_steps: {kind: number, en: Fan steps, zh: 风量控制段数}
    fan_2_steps: {kind: number, en: Second fan steps, zh: 风扇2风量控制段数}
  clock:
    clock: {kind: text, en: Clock, zh: 时钟, rare: true}
    offset: {kind: seconds, en: Clock offset, zh: 时钟偏差, rare: true}
