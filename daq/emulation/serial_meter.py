"""An emulated meter that answers a line of text with a number."""

from daq.bench.instruments import SerialMeterSection
from daq.emulation.interface import Emulator, EmulatorContext


def emulate(settings: SerialMeterSection, context: EmulatorContext) -> Emulator:
    def execute(line: str) -> str | None:
        return f"{settings.reply_prefix}{context.read_first():#.6g}" if line == settings.request else None

    return Emulator(execute)
