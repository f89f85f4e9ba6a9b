"""The replies of tower2021, v30 and emerson, field by field."""

from tests.model.page import ON_OFF
from tests.model.unit import MODE, Unit

_TWELVE = """voltage_a voltage_b voltage_c current_a current_b current_c supply_temperature return_temperature
    supply_humidity return_humidity suction_pressure discharge_pressure"""
_ELEVEN = """voltage_a voltage_b voltage_c current_a current_b current_c return_temperature return_humidity
    filter compressor indoor_fan"""
LIMITS = """start_temperature stop_temperature return_temperature_high return_temperature_low
    return_humidity_high return_humidity_low"""
_ON_IS_ZERO = {True: "00", False: "01"}


def _codes(names, digits):
    return {name: f"{code:0{digits}X}" for code, name in enumerate(names.split())}


def identity(page, digits="", **more):
    model, maker = (text.encode().hex().upper() for text in ("KF-72     ", "EXAMPLE COOLING     "))
    return page.fixed(model + digits + maker, model="KF-72", manufacturer="EXAMPLE COOLING", **more)


class Tower(Unit):
    dialect, version, flagged = "tower2021", 0x20, ("42", "43", "44")
    _MODES, _SPEEDS = "auto cool dry fan heat", "off low medium high"

    def pages(self):
        reads = {"47": self.settings, "42": self.analog, "43": self.switch, "44": self.alarm}
        return reads | {"4D": self.clock_page, "51": identity}

    def analog(self, page):
        more = """outdoor_temperature discharge_temperature outdoor_humidity indoor_coil_temperature
            compressor_hours unit_hours"""
        return page.words("analog", _TWELVE) + "06" + page.words("analog", more)

    def switch(self, page):
        mode, hertz = self.state[MODE], page.value("switch", "compressor_frequency", (0, None, 32, 58))
        return (
            page.code("switch", "power", _ON_IS_ZERO)
            + "09"
            + page.fixed(_codes(self._MODES, 2)[mode], "switch", mode=mode)
            + page.code("switch", "indoor_fan_speed", _codes(self._SPEEDS, 2))
            + page.code("switch", "four_way_valve", ON_OFF)
            + page.fixed("01" if hertz is None else f"{hertz:02X}", "switch", compressor=hertz != 0)
            + page.code("switch", "outdoor_fan_speed", _codes(self._SPEEDS, 2))
            + page.code("switch", "swing", ON_OFF)
            + page.code("switch", "heater", ON_OFF)
            + "0000"
        )

    def alarm(self, page):
        more = """high_pressure low_pressure discharge_temperature indoor_outdoor_link
            return_temperature_sensor indoor_coil_inlet_sensor indoor_coil_sensor indoor_coil_outlet_sensor
            outdoor_temperature_sensor - outdoor_coil_sensor discharge_temperature_sensor phase_sequence
            phase_loss outdoor_fan eeprom smoke return_humidity_sensor outdoor_humidity_sensor system
            water_leak other theft - -"""
        return page.alarms(_ELEVEN) + "19" + page.alarms(more)

    def settings(self, page):
        more = "rotation_hours assist_temperature heat_setpoint cool_band heat_band"
        return (
            page.words("settings", LIMITS + " setpoint", "49", 0x80)
            + "09"
            + page.code("settings", "mode", _codes(self._MODES, 4), "49C0")
            + page.code("settings", "fan_speed", _codes(self._SPEEDS, 4), "49C1")
            + page.code("settings", "swing", {False: "0000", True: "0001"}, "49C2")
            + page.code("settings", "keypad_lock", {False: "0000", True: "0001"}, "49C3")
            + page.words("settings", more, "49", 0xC4)
        )


class V30(Unit):
    """Five of its replies have 64 characters, and 42H is taken at that length too."""

    dialect, version, scale, sign_bit = "v30", 0x30, 100, True
    optional = ("4D", "51", "CB")

    def pages(self):
        reads = {"42": self.analog, "43": self.switch, "44": self.alarm, "47": self.settings}
        reads |= {"C2": self.coils, "C7": self.bands, "4D": self.clock_page}
        reads["51"] = lambda page: identity(page, "020B", firmware="2.11")
        names = {0x20: "start_delay_minutes", 0x21: "rotation_hours", 0x22: "assist_temperature"}
        limits = """cool_setpoint_min cool_setpoint_max heat_setpoint_min heat_setpoint_max other_setpoint_min
            other_setpoint_max temperature_limit_high temperature_limit_low humidity_limit_high
            humidity_limit_low"""
        for register, name in (names | dict(enumerate(limits.split(), 0x40))).items():
            reads[f"CB00{register:02X}"] = self._register(register, name)
        return reads | {
            "CB0015": lambda page: page.fixed(
                f"0015{self.board.address:04X}", "settings", address=self.board.address
            ),
            "CB004E": lambda page: page.fixed("004E0001", "settings", keypad_lock=True),
            "CB007E": lambda page: page.fixed("007E000A", "settings", undervoltage_percent=10),
            "CB007F": lambda page: page.fixed("007F000F", "settings", overvoltage_percent=15),
        }

    def _register(self, register, name):
        def reply(page):
            # The reply holds the register's number, so the ruling on words of zero does not reach it.
            page.starting = False
            return f"{register:04X}" + page.words("settings", name, "CA00", register)

        return reply

    def analog(self, page):
        more = "outdoor_temperature discharge_temperature outdoor_humidity"
        return page.words("analog", _TWELVE) + "03" + page.words("analog", more)

    def coils(self, page):
        names = """indoor_coil_inlet_temperature indoor_coil_temperature indoor_coil_outlet_temperature
            outdoor_coil_inlet_temperature outdoor_coil_temperature outdoor_coil_outlet_temperature
            indoor_fan_rpm outdoor_fan_rpm compressor_frequency valve_opening water_temperature"""
        return page.words("analog", names).ljust(64, "0")

    def switch(self, page):
        return page.code("switch", "power", _ON_IS_ZERO) + page.fixed("01" * 31, "switch", raw="01" * 31)

    def alarm(self, page):
        more = """high_pressure low_pressure discharge_temperature indoor_outdoor_link
            indoor_coil_inlet_sensor indoor_coil_sensor indoor_coil_outlet_sensor outdoor_temperature_sensor
            outdoor_coil_inlet_sensor outdoor_coil_sensor outdoor_coil_outlet_sensor phase_sequence phase_loss
            outdoor_fan eeprom smoke outdoor_humidity_sensor water_level humidifier system"""
        return page.alarms(_ELEVEN) + "14" + page.alarms(more)

    def settings(self, page):
        more = """humidity_setpoint outdoor_humidity_setpoint - temperature_alarm_high temperature_alarm_low
            louver"""
        return (
            page.words("settings", LIMITS + " setpoint", "49", 0x80)
            + "09"
            + page.words("settings", more, "49", 0xC0)
            + page.code("settings", "mode", _codes("fan heat cool dry auto", 4), "49C6")
            + page.code("settings", "fan_speed", _codes("auto low medium high", 4), "49C7")
            + page.words("settings", "fan_rpm_setpoint", "49", 0xC8)
        )

    def bands(self, page):
        names = """temperature_band_high temperature_band_low humidity_band_high humidity_band_low
            free_cooling_temperature"""
        return (
            page.words("settings", names, "C9", 0x80)
            + page.code("settings", "compressor_override", {"free": "0000", "rated": "000B"})
            + page.code("settings", "valve_override", {False: "0000", True: "0011"})
            + page.words("settings", "valve_opening_setpoint")
        ).ljust(64, "0")


class Emerson(Unit):
    """43H and 83H have four characters each."""

    dialect, version, scale = "emerson", 0x21, 10

    def pages(self):
        measured = "return_temperature return_humidity outdoor_temperature"
        settings = "- - setpoint temperature_band humidity_setpoint humidity_band"
        return {
            "42": lambda page: page.words("analog", measured),
            "43": lambda page: page.code("switch", "power", ON_OFF) + "00",
            "82": self.alarm,
            "83": self.locks,
            "47": lambda page: page.words("settings", settings, "49", 0x80) + "00",
            "4D": self.clock_page,
            "51": lambda page: page.fixed(
                "DME3000   020BEMERSON             ", model="DME3000", firmware="2.11", manufacturer="EMERSON"
            ),
        }

    def alarm(self, page):
        run = page.bits("switch", "- fan cooling heating humidifying dehumidifying")
        first = page.bits("alarm", "high_pressure low_pressure - - - - power_failure short_cycle")
        first |= page.bits("alarm", "- return_temperature return_humidity", ("ok", "high", "low", "fault"))
        second = (
            "custom_1 custom_2 fan_service humidifier_service filter communication coil_freeze humidifier"
        )
        third = """sensor_board discharge_temperature power_loss voltage_range phase_loss frequency water_leak
            energy_card"""
        rest = [page.bits("alarm", names) for names in (second, third, "water_level")]
        return bytes([1, run | self.state["switch", "power"], 4, first, *rest]).hex().upper()

    def locks(self, page):
        state = page.bits("switch", "unit_state", ("off", "running", "standby", "locked"))
        state |= page.bits("switch", "role", ("single", "backup", "master")) << 3
        return f"{state:02X}{page.bits('alarm', 'high_pressure_lock low_pressure_lock discharge_lock'):02X}"
