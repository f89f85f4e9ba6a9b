// The page's own sentences, in English and Chinese. Labels and the words for values come from the gateway.

const SENTENCES = {
  live: ["Live", "实时"],
  notLive: ["Not live", "已断开"],
  lost: ["No answer from the gateway. What you see is from {0}, and may be wrong. Trying again…", "网关无应答。当前显示的是 {0} 的数据，可能已不准确。正在重试…"],
  neverReached: ["No answer from the gateway. Trying again…", "网关无应答，正在重试…"],
  otherLanguage: ["中文", "English"],
  theme: ["Light or dark", "切换浅色或深色"],
  allWell: ["No trouble reported", "未见异常"],
  oneInTrouble: ["1 unit needs attention", "1 台空调需要处理"],
  inTrouble: ["{0} units need attention", "{0} 台空调需要处理"],
  unknownState: ["The site's state is unknown", "站点状态未知"],
  onlineCount: ["{0} of {1} online", "共 {1} 台，在线 {0} 台"],
  warmest: ["warmest room {0}", "最高室温 {0}"],
  noBroker: ["The MQTT broker is not connected. Events wait on the gateway.", "未连接 MQTT 服务器，事件暂存在网关。"],
  historyProblem: ["The history cannot be written: {0}", "历史记录无法写入：{0}"],
  wrongClock: ["The gateway's clock says {0}. Times here follow it.", "网关时钟为 {0}，本页时间以此为准。"],
  room: ["Room", "室温"],
  setpoint: ["Setpoint", "设定温度"],
  noAlarms: ["No alarms", "无告警"],
  noAlarmsThen: ["No alarms at the last call", "上次读取时无告警"],
  called: ["Not live: from a call {0}", "非实时：{0}拨号读取"],
  alarmsUnknown: ["Alarms are not known", "告警状态未知"],
  waiting: ["Waiting for its first answer", "等待首次应答"],
  stale: ["Stale: last read {0}", "数据已过时：最后读取于{0}"],
  allUnits: ["All units", "全部空调"],
  noSuchUnit: ["There is no such unit.", "没有这台空调。"],
  events: ["Events", "事件"],
  latestEvents: ["Latest events", "最近事件"],
  noEvents: ["No events.", "暂无事件。"],
  moreEvents: ["Show more", "显示更多"],
  cleared: ["Cleared", "已恢复"],
  notMeasured: ["Not measured", "未监测"],
  history: ["History", "历史曲线"],
  day: ["Day", "日"],
  week: ["Week", "周"],
  month: ["Month", "月"],
  csv: ["CSV", "导出 CSV"],
  compressor: ["Compressor", "压缩机"],
  alarm: ["Alarm", "告警"],
  gap: ["No data", "无数据"],
  noRows: ["Nothing was recorded in this time.", "此时段没有记录。"],
  noHistory: ["No history is kept: history.days is 0.", "未保存历史记录：history.days 为 0。"],
  unreadable: ["The history cannot be read just now.", "暂时无法读取历史记录。"],
  extremes: ["Highest {0} at {1} · lowest {2}", "最高 {0}（{1}），最低 {2}"],
  simulated: ["Simulated: the demo made up everything before {0}.", "模拟数据：{0} 之前的记录由演示程序生成。"],
  chartKeys: ["Chart of the room temperature. The arrow keys read its values.", "室温曲线，可用方向键读取数值。"],
  controls: ["Controls", "控制"],
  moreSettings: ["More settings", "更多设定"],
  needsPassword: ["This page only reads. Set web.password to control units from it.", "本页面为只读。设置 web.password 后可在此控制空调。"],
  readOnly: ["This unit is read-only.", "此空调为只读。"],
  lower: ["Lower the setpoint", "降低设定温度"],
  raise: ["Raise the setpoint", "提高设定温度"],
  range: ["{0} to {1}", "{0} 至 {1}"],
  set: ["Set", "设定"],
  run: ["Run", "执行"],
  setClock: ["Set to the gateway's time", "按网关时间校时"],
  sending: ["Sending, and reading back…", "正在发送并回读…"],
  noResult: ["No result came. The command may have run: check the unit's values.", "未收到结果。命令可能已执行，请核对空调的数值。"],
  askOff: ["Turn {0} off?", "确定关闭 {0}？"],
  offWarning: ["It stops cooling the room until someone turns it on again.", "关机后将停止制冷，直到再次开机。"],
  turnOff: ["Turn off", "关机"],
  askSend: ["Send this to {0}?", "确定向 {0} 发送此命令？"],
  send: ["Send", "发送"],
  cancel: ["Cancel", "取消"],
  points: ["Every point", "全部测点"],
  noPoints: ["An offline unit has no values.", "空调离线，没有数值。"],
  readAt: ["read {0}", "读取于 {0}"],
  analog: ["Measurements", "模拟量"],
  switch: ["States", "开关量"],
  alarms: ["Alarms", "告警量"],
  settings: ["Settings", "设定参数"],
  info: ["About", "设备信息"],
  clock: ["Clock", "时钟"],
  zone: ["Times are in {0}", "时区：{0}"],
  colon: [": ", "："],
};

export const speech = { language: "en", dialects: {}, words: {} };

export const say = (key, ...values) =>
  SENTENCES[key][speech.language === "zh" ? 1 : 0].replace(/\{(\d)\}/g, (_, index) => values[index]);

const own = (table, key) => (table && Object.hasOwn(table, key) ? table[key] : undefined);

export const word = (table, key) => own(speech.words[table], key)?.[speech.language];

export const pointOf = (unit, group, name) =>
  own(own(speech.dialects, unit?.dialect)?.[group], name) ?? { en: name, zh: name, words: [group] };

export const label = (point) => point[speech.language];

export function worded(point, value) {
  if (value == null) return "–";
  if (typeof value === "number") return point.unit ? `${value} ${point.unit}` : String(value);
  return point.words.map((table) => word(table, String(value))).find(Boolean) ?? String(value);
}

export const degrees = (value) => (value == null ? "–" : `${value}\u00a0°C`);

const locale = () => (speech.language === "zh" ? "zh-CN" : "en-GB");
const DAY = { month: "short", day: "numeric" };
const HOUR = { hour: "2-digit", minute: "2-digit" };
const formatted = (options) => (time) => new Date(time).toLocaleString(locale(), options);

export const date = formatted(DAY);
export const hour = formatted(HOUR);
export const minute = formatted({ ...DAY, ...HOUR });
export const second = formatted({ ...HOUR, second: "2-digit" });
export const moment = formatted({ ...DAY, ...HOUR, second: "2-digit" });
export const fullDate = formatted({ year: "numeric", ...DAY, ...HOUR });

export function ago(seconds) {
  const [size, unit] = seconds < 120 ? [1, "second"] : seconds < 7200 ? [60, "minute"] : [3600, "hour"];
  return new Intl.RelativeTimeFormat(locale()).format(-Math.round(seconds / size), unit);
}
