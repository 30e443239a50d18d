"""Lists the likely causes when an instrument does not answer, and this computer's ports. It opens none."""

import sys
from contextlib import suppress

from daq.bench.instruments import InstrumentSection, LoggerSection

_USBTMC = (0xFE, 3)  # the USB class and subclass of test instruments


def explain_silence(name: str, settings: InstrumentSection, error: Exception) -> str:
    causes = "".join(f"\n  - {cause}" for cause in likely_causes(settings))
    return f"Cannot reach '{name}' at {settings.resource}: {error}. Likely causes:{causes}"


def likely_causes(settings: InstrumentSection) -> list[str]:
    causes = ["It is off or unplugged, another program has it open, or 'resource' in the bench file is wrong."]
    resource = settings.resource.upper()
    adapted = isinstance(settings, LoggerSection) and settings.gpib_address is not None
    if adapted or resource.startswith("GPIB"):
        causes.append("Its Interface menu does not say GPIB, or gives another GPIB address.")
    if resource.startswith("GPIB"):
        causes.append("The adapter's driver and VISA library are missing. For a Prologix-type one, see gpib_address.")
    elif resource.startswith("USB"):
        causes.append(
            "The USB driver is missing: install the maker's VISA library, or WinUSB and libusb."
            if sys.platform == "win32"
            else "The USB driver (libusb) is missing, or you lack permission: on Linux, add a udev rule."
        )
    elif settings.serial_port:
        causes += [] if adapted else _serial_causes(settings)
        causes.append("The USB-serial adapter's driver is missing, or you lack permission (on Linux: group dialout).")
    elif resource.startswith("TCPIP"):
        causes.append("Its LAN interface is off, it has another IP address or port, or a firewall is in the way.")
    return causes + settings.own_causes()


def local_ports() -> str:
    from serial.tools import list_ports

    ports = [port.device + f" ({port.description})" * (port.description != "n/a") for port in list_ports.comports()]
    return (
        f"Serial ports on this computer: {', '.join(sorted(ports)) or 'none'}.\nUSB instruments: {_usb_instruments()}."
    )


def _serial_causes(settings: InstrumentSection) -> list[str]:
    return [
        f"Its baud rate or format is not {settings.baud} baud, {settings.bits} data bits, parity {settings.parity}.",
        f"Its flow control is not {settings.flow_control}.",
        *settings.serial_line_causes,
    ]


def _usb_instruments() -> str:
    import usb.core

    found = []
    try:
        for device in usb.core.find(find_all=True):
            if any((part.bInterfaceClass, part.bInterfaceSubClass) == _USBTMC for setup in device for part in setup):
                serial_number = "<serial number: unreadable without the driver and permission>"
                with suppress(ValueError, OSError, NotImplementedError):
                    serial_number = device.serial_number
                found.append(f"USB0::0x{device.idVendor:04X}::0x{device.idProduct:04X}::{serial_number}::INSTR")
    except (ValueError, OSError):
        return "they cannot be listed, as libusb is missing; a maker's VISA library has its own list"
    return ", ".join(found) or "none"
