"""The command's JSON report as dataclasses. Each field has the name and the meaning of its key in the JSON Schema."""
import dataclasses
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

Verdict = Literal["valid", "truncated", "damaged", "empty", "not-a-capture", "refused"]
Format = Literal["pcap", "pcapng"]


@dataclass(frozen=True)
class Ledger:
    """What becomes of the input's bytes, counted after decompression: input = kept + changed + dropped."""
    input: int
    kept: int
    changed: int
    dropped: int


@dataclass(frozen=True)
class Place:
    offset: int
    length: int
    packet: int | None  # from 1, as Wireshark counts the repaired file
    detail: str


@dataclass(frozen=True)
class Finding:
    """All findings of one code. `count` is exact, however many places are listed."""
    code: str
    severity: Literal["error", "warning", "note"]
    count: int
    message: str
    places: list[Place]


@dataclass(frozen=True)
class Interface:
    linktype: int
    linktype_name: str
    snaplen: int


@dataclass(frozen=True)
class Layer:
    """Something around the capture that was undone, such as gzip."""
    name: str
    input_bytes: int
    output_bytes: int


@dataclass(frozen=True)
class Output:
    path: str
    format: Format
    linktype: int | None
    packets: int
    bytes: int
    sha256: str | None  # with hash=True


@dataclass(frozen=True)
class Report:
    path: str
    verdict: Verdict  # of the input, also after a repair
    format: Format | None
    packets: int  # that a repair writes
    partial_packets: int
    bytes: Ledger
    earliest: str | None  # RFC 3339, in UTC
    latest: str | None
    diagnostics: list[Finding]
    interfaces: list[Interface]
    layers: list[Layer]
    outputs: list[Output]
    sha256: str | None  # with hash=True
    sandbox: list[str]
    json: dict[str, Any] = dataclasses.field(repr=False)  # the whole report, with the keys that have no field here


Record = TypeVar("Record", Ledger, Place, Finding, Interface, Layer, Output, Report)


def record(kind: type[Record], keys: dict[str, Any], **converted: Any) -> Record:
    values = keys | converted
    return kind(**{field.name: values[field.name] for field in dataclasses.fields(kind)})


def report_from(keys: dict[str, Any]) -> Report:
    findings = [record(Finding, finding, places=[record(Place, place) for place in finding["places"]])
                for finding in keys["diagnostics"]]
    return record(Report, keys, json=keys, diagnostics=findings,
                  bytes=record(Ledger, keys["bytes"]),
                  interfaces=[record(Interface, interface) for interface in keys["interfaces"]],
                  layers=[record(Layer, layer) for layer in keys["layers"]],
                  outputs=[record(Output, output) for output in keys["outputs"]])
