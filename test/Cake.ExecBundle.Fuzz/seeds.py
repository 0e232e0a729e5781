"""Writes small first inputs for each target, from a real bundle and this machine's own binaries: seeds.py BUNDLE FOLDER BINARY..."""
import hashlib
import json
import pathlib
import struct
import sys
import zipfile

bundle, folder = zipfile.ZipFile(sys.argv[1]), pathlib.Path(sys.argv[2])
for target in ("zip", "manifest", "header"):
    (folder / target).mkdir(parents=True, exist_ok=True)

manifest = json.loads(bundle.read("META-INF/manifest.json"))
for file in manifest["files"]:
    file.update(size=2, sha256=hashlib.sha256(b"{}").hexdigest())
(folder / "manifest/plain").write_text(json.dumps(manifest))
(folder / "manifest/native").write_text(json.dumps(dict(
    manifest, head="native", runtimes=["linux-x64"], mainClass={"type": "T", "assembly": "A"}, startupHooks=["a.dll"],
    launcherArguments=["--roll-forward", "Major", "-Da=b"], environmentVariables={"A": "b"}, directories=["app/empty"], files=manifest["files"][:1])))

# With a limit of one byte, every record takes its ZIP64 form.
for name, method, limit, comment in (("stored", 0, 1 << 30, b""), ("signed", 8, 1 << 30, bundle.comment), ("zip64", 8, 1, b"")):
    zipfile.ZIP64_LIMIT = limit
    with zipfile.ZipFile(folder / "zip" / name, "w", method) as archive:
        archive.comment = comment
        archive.writestr("META-INF/manifest.json", json.dumps(manifest))
        for file in manifest["files"]:
            archive.writestr(file["path"], "{}")

for binary in map(pathlib.Path, sys.argv[3:]):
    (folder / "header" / binary.name).write_bytes(binary.read_bytes()[:32768])
macho = struct.pack("<8I", 0xFEEDFACF, 0x0100000C, 0, 6, 1, 40, 0, 0) + struct.pack("<6I16s", 0xC, 40, 24, 0, 0, 0, b"@rpath/a.dylib")
(folder / "header/macho").write_bytes(macho)
(folder / "header/universal").write_bytes(struct.pack(">7I", 0xCAFEBABE, 1, 0x0100000C, 0, 28, len(macho), 0) + macho)
