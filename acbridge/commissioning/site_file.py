"""From a scan's findings to a configuration file."""

import json
from collections import Counter
from pathlib import Path

from acbridge.bus.spec import BusSpec
from acbridge.commissioning.scan import Finding
from acbridge.wire.hello import written


def site_file(
    spec: BusSpec, findings: list[Finding], profiles_dir: Path | None, *, crowded: bool
) -> str | None:
    """None if no unit's dialect is certain."""
    sure = [finding for finding in findings if len(finding.dialects) == 1]
    if not sure:
        return None
    ((baudrate, _),) = Counter(finding.baudrate for finding in sure).most_common(1)
    text = ["site: site", "mqtt:", "  url: mqtt://localhost"]
    if profiles_dir:
        text.append(f"profiles_dir: {json.dumps(str(profiles_dir.resolve()), ensure_ascii=False)}")
    text += [
        "buses:",
        "  - id: rs485",
        f"    port: {json.dumps(stable_name(spec.port), ensure_ascii=False)}",
    ]
    keys = {
        "hello": spec.hello and json.dumps(written(spec.hello), ensure_ascii=False),
        "allow": spec.allow and json.dumps([str(network) for network in spec.allow]),
        "baudrate": baudrate,
        "timeout": spec.timeout != BusSpec.timeout and spec.timeout,
        "gap": spec.gap,
        "rs485": spec.rs485 and "true",
        "framing": sure[0].direct and "daikin",
        "listen_only": crowded and "true",
    }
    text += [f"    {key}: {value}" for key, value in keys.items() if value] + ["    units:"]
    for finding in findings:
        unit = f"address: {finding.address}, dialect: {' or '.join(finding.dialects) or 'unknown'}"
        unit += f", scale: {finding.scale}" if finding.scale else ""
        if spec.units[0].password and finding.lines:
            unit += ', password: "${DAIKIN_PASSWORD}"'
        usable = finding in sure and finding.baudrate == baudrate
        note = "" if finding.baudrate == baudrate else f"  # at {finding.baudrate} baud, unlike the others"
        text.append(f"      {'' if usable else '# '}- {{id: ac{finding.address}, {unit}}}{note}")
        for line in finding.lines:
            # In Daikin's own framing the indoor units are all there is to read.
            mark = "" if finding.direct else "# "
            text.append(f"      {mark}- {{id: ac{finding.address}-line{line}, {unit}, line: {line}}}")
    return "\n".join(text)


def stable_name(device: str) -> str:
    links = [
        link for folder in ("by-id", "by-path") for link in sorted(Path("/dev/serial", folder).glob("*"))
    ]
    return str(next((link for link in links if str(link.resolve()) == device), device))
