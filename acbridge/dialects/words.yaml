# What people read for a value. The Chinese is the vendors' own term, wherever their documents have one.
choice:
  "off": {en: "Off", zh: 停止}
  auto: {en: Auto, zh: 自动}
  cool: {en: Cool, zh: 制冷}
  heat: {en: Heat, zh: 制热}
  dry: {en: Dry, zh: 除湿}
  fan: {en: Fan, zh: 送风}
  fan_only: {en: Fan only, zh: 送风}
  normal: {en: Normal, zh: 默认运行}
  fresh_air: {en: Fresh air, zh: 新风}
  ventilate: {en: Ventilate, zh: 换气}
  low: {en: Low, zh: 低风}
  medium: {en: Medium, zh: 中风}
  high: {en: High, zh: 高风}
  level_1: {en: Level 1, zh: 1档}
  level_2: {en: Level 2, zh: 2档}
  level_3: {en: Level 3, zh: 3档}
  level_4: {en: Level 4, zh: 4档}
  level_5: {en: Level 5, zh: 5档}
  free: {en: Free running, zh: 自由运行}
  fixed: {en: Fixed speed, zh: 定转速}
  running: {en: Running, zh: 运行}
  standby: {en: Standby, zh: 待机}
  locked: {en: Locked, zh: 锁定}
  single: {en: Single, zh: 单机}
  master: {en: Master, zh: 主机}
  backup: {en: Backup, zh: 备机}
  cooling: {en: Cooling, zh: 制冷中}
  heating: {en: Heating, zh: 制热中}
  drying: {en: Drying, zh: 除湿中}
  idle: {en: Idle, zh: 待机}

# By the kind of a point that is not a choice.
boolean:
  "true": {en: "On", zh: 开}
  "false": {en: "Off", zh: 关}
running:
  "true": {en: Running, zh: 运行}
  "false": {en: Stopped, zh: 停止}
alarm:
  ok: {en: OK, zh: 正常}
  low: {en: Too low, zh: 低于下限}
  high: {en: Too high, zh: 高于上限}
  fault: {en: Fault, zh: 故障}

# By the name of a point in which a value means something else.
power:
  "true": {en: "On", zh: 开机}
  "false": {en: "Off", zh: 关机}
hvac_mode:
  "off": {en: "Off", zh: 关机}
hvac_action:
  "off": {en: "Off", zh: 关机}
  fan: {en: Fan only, zh: 送风中}
unit_state:
  "off": {en: "Off", zh: 关机}
compressor_override:
  minimum: {en: Minimum frequency, zh: 最小频率}
  medium: {en: Medium frequency, zh: 中间频率}
  rated: {en: Rated frequency, zh: 额定频率}
  maximum: {en: Maximum frequency, zh: 最大频率}

availability:
  online: {en: Online, zh: 在线}
  offline: {en: Offline, zh: 离线}
problem:
  no_reply: {en: The unit does not answer, zh: 空调无应答}
  bad_frames: {en: Replies arrive damaged, zh: 应答帧校验错误}
  dialect_mismatch: {en: The unit speaks another dialect, zh: 协议与配置不符}
  other_master: {en: Another master is on the wire, zh: 总线上有其他主站}
  port_unavailable: {en: The port cannot be opened, zh: 端口无法打开}
  call_failed: {en: The call failed, zh: 拨号失败}
  call_limit: {en: The limit of calls is reached, zh: 拨号次数已达上限}
status:
  confirmed: {en: Confirmed by the unit, zh: 已回读确认}
  accepted: {en: "Accepted; it cannot be read back", zh: 已接受，无法回读}
  unverified: {en: "Sent, but not verified", zh: 已发送，未能确认}
  rejected: {en: Rejected, zh: 已拒绝}
  failed: {en: Failed, zh: 执行失败}
error:
  no_reply: {en: the unit does not answer, zh: 空调无应答}
  shutting_down: {en: acbridge is stopping, zh: 网关程序正在停止}
  bad_payload: {en: the command cannot be read, zh: 命令格式错误}
  unknown_unit: {en: there is no such unit, zh: 没有这台空调}
  unknown_setting: {en: the unit has no such setting, zh: 空调没有此项设定}
  bad_value: {en: the value is not valid, zh: 设定值无效}
  out_of_range: {en: the value is out of range, zh: 设定值超出范围}
  not_permitted: {en: it is not permitted, zh: 没有权限}
  retained: {en: a retained command is never run, zh: 保留消息不予执行}
  expired: {en: it waited too long, zh: 命令已过期}
  busy: {en: too many commands are waiting, zh: 等待的命令过多}
  superseded: {en: a later command took its place, zh: 已被后续命令取代}
  unit_offline: {en: the unit is offline, zh: 空调离线}
  dialect_mismatch: {en: the unit's dialect is in doubt, zh: 协议与配置不符}
  call_failed: {en: the call failed, zh: 拨号失败}
  call_limit: {en: the limit of calls is reached, zh: 拨号次数已达上限}
  unit_refused: {en: the unit refused it, zh: 空调拒绝执行}
  not_applied: {en: the unit did not take the value, zh: 设定未生效}
