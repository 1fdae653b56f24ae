# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""CAP files with a true frame around code that is made up. The virtual card runs none of it."""

import zipfile
from pathlib import Path

PURSE = ("F05431303450", "F0543130345001")
WALLET = ("43574D494E494557414C4C4554", "43574D494E494557414C4C455400")
OTHER = ("F00102030405", "F0010203040501")
FRAMEWORK = "A0000000620101"
IMPORTS = ((FRAMEWORK, 1, 5), ("4B4D313034", 1, 0))
TAGS = {"Header": 1, "Directory": 2, "Import": 4, "Applet": 3, "Class": 6, "Method": 7,
        "StaticField": 8, "Export": 10, "ConstantPool": 5, "RefLocation": 9, "Descriptor": 11,
        "Debug": 12}


def aid(text):
    return bytes([len(text) // 2]) + bytes.fromhex(text)


def package(name, major, minor):
    return bytes([minor, major]) + aid(name)


def components(name, *applets, version=(1, 0), imports=IMPORTS, code=100, form=(2, 1)):
    """In the order of loading."""
    bodies = {
        "Header": b"\xde\xca\xff\xed" + bytes([form[1], form[0], 4 if applets else 2]) +
        package(name, *version),
        "Directory": bytes(31),
        "Import": bytes([len(imports)]) + b"".join(package(*each) for each in imports),
        "Applet": bytes([len(applets)]) + b"".join(aid(each) + b"\0\1" for each in applets),
        "Class": bytes(12), "Method": bytes(i % 251 for i in range(code)),
        "StaticField": bytes(10), "Export": b"\0", "ConstantPool": bytes(2),
        "RefLocation": bytes(4), "Descriptor": bytes(20), "Debug": bytes(30)}
    del bodies["Export" if applets else "Applet"]
    sizes = {TAGS[part]: len(body) for part, body in bodies.items()}
    bodies["Directory"] = b"".join(sizes.get(tag, 0).to_bytes(2, "big")
                                   for tag in range(1, 12)) + bytes(9)
    return {part: bytes([TAGS[part]]) + len(body).to_bytes(2, "big") + body
            for part, body in bodies.items()}


def write_archive(path, parts, folder="made/up/javacard"):
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        for part in sorted(parts):
            archive.writestr(f"{folder}/{part}.cap", parts[part])
    return str(path)


def write_cap(path, *aids, **options):
    Path(path).unlink(missing_ok=True)
    return write_archive(path, components(*aids, **options))


def purse_cap(path="purse.cap", version=2):
    return write_cap(path, *PURSE, version=(version, 0))
