"""Checks and repairs pcap and pcapng captures. Each call runs the `pcapmend` command in its sandbox.

A source is a path, the bytes of a capture, or a file that is open for binary reading, from its present position on.

Any flag of the command is a keyword: max_bytes="64M" stands for --max-bytes 64M, and scrub=True for --scrub. A list
repeats its flag. False and None leave it out.

A bad capture is a verdict in the Report. Only failures raise: ValueError for a wrong flag, TimeoutError after `timeout`
seconds, and another OSError for the rest. A call that is stopped ends its command, and leaves no part of an output.
"""
from ._command import Call, Flag, PathName, Source, command_line
from ._report import Finding, Interface, Layer, Ledger, Output, Place, Report, Verdict

__all__ = ["Finding", "Flag", "Interface", "Layer", "Ledger", "Output", "PathName", "Place", "Report", "Source",
           "Verdict", "check", "check_async", "repair", "repair_async"]


def check(source: Source, *, gate: bool = False, timeout: float | None = None, **flags: Flag) -> Report:
    """Says what is wrong with a capture, and writes nothing."""
    return Call(command_line(source, None, {"gate": gate, **flags}), source, timeout).run()


def repair(source: Source, output: PathName, *, gate: bool = False, timeout: float | None = None,
           **flags: Flag) -> Report:
    """Writes a valid capture to `output`, unless the verdict allows none. Then the report's `outputs` is empty.

    Give gate=True for a stranger's file. An existing output is replaced only with force=True.
    """
    return Call(command_line(source, output, {"gate": gate, **flags}), source, timeout).run()


async def check_async(source: Source, *, gate: bool = False, timeout: float | None = None, **flags: Flag) -> Report:
    """`check` for asyncio. Cancelling it ends the command."""
    return await Call(command_line(source, None, {"gate": gate, **flags}), source, timeout).run_async()


async def repair_async(source: Source, output: PathName, *, gate: bool = False, timeout: float | None = None,
                       **flags: Flag) -> Report:
    """`repair` for asyncio. Cancelling it ends the command."""
    return await Call(command_line(source, output, {"gate": gate, **flags}), source, timeout).run_async()
