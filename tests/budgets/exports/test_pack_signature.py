import base64
import hashlib
import json
import subprocess

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from budgets.exports.pack import contents, layout
from budgets.exports.services import packs
from labunc.accounts.models import AuditEvent, SigningKey
from labunc.accounts.services.signing_key import key_fingerprint, private_key
from labunc.accounts.verification import verify
from labunc.cli import main
from labunc.errors import Conflict
from tests.budgets import make_run, result
from tests.budgets.exports import unzipped, zipped
from tests.tools import need

SEALS = (layout.MANIFEST, layout.SIGNATURE, layout.PUBLIC_KEY)


@pytest.fixture
def files(analyst, monkeypatch):
    monkeypatch.setattr(packs, "MOST_PACKED_REPORTS", 0)
    return unzipped(packs.budget_pack(user=analyst, budget=result(make_run(analyst))).content)


@pytest.fixture
def check(tmp_path, capsys):
    def check(files, *flags):
        (tmp_path / "pack.zip").write_bytes(zipped(files))
        code = main(["verify", str(tmp_path / "pack.zip"), *flags])
        return code, "".join(capsys.readouterr())

    return check


def unsealed(files):
    return {name: file for name, file in files.items() if name not in SEALS}


def manifest_of(files):
    lines = (f"{hashlib.sha256(file).hexdigest()}  {name}\n" for name, file in files.items())
    return {layout.MANIFEST: "".join(lines).encode()}


def test_a_rewritten_pack_never_passes_for_the_laboratorys(files, check):
    expect = ("--fingerprint", key_fingerprint())
    code, said = check(files)
    assert (code, key_fingerprint() in said, "unsigned" in said) == (0, True, False)
    assert check(files, *expect)[0] == 0
    assert check(files, "--fingerprint", "SHA256: " + key_fingerprint().upper())[0] == 0
    for mistyped in ("", key_fingerprint()[:16]):
        assert "all 64" in check(files, "--fingerprint", mistyped)[1]

    pdf = next(name for name in files if name.endswith(".pdf"))
    swapped = unsealed(files) | {pdf: b"%PDF another"}
    with_key = swapped | {layout.PUBLIC_KEY: files[layout.PUBLIC_KEY]}
    code, said = check(files | with_key | manifest_of(with_key))
    assert (code, "changed after it was signed" in said) == (1, True)

    code, said = check(swapped | manifest_of(swapped))
    assert (code, "signature was removed" in said) == (1, True)

    as_old = swapped | {layout.ABOUT: json.dumps(json.loads(files[layout.ABOUT]) | {"format": 1})}
    as_old[layout.ABOUT] = as_old[layout.ABOUT].encode()
    assert "but unsigned" in check(as_old | manifest_of(as_old))[1]
    code, said = check(as_old | manifest_of(as_old), *expect)
    assert (code, "is unsigned, but the key" in said) == (1, True)

    by_another = unzipped(contents.zipped(swapped.items(), Ed25519PrivateKey.generate()))
    assert key_fingerprint() not in check(by_another)[1]
    code, said = check(by_another, *expect)
    assert (code, "was expected" in said) == (1, True)

    for name in (layout.SIGNATURE, layout.PUBLIC_KEY):
        for damaged in (b"", b"\xff" * 64):
            code, said = check(files | {name: damaged})
            assert (code, name in said) == (1, True)


def test_the_readmes_commands_check_it_without_labunc(files, tmp_path):
    need("openssl")
    for name, file in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(file)
    lines = [line.strip() for line in files["README.txt"].decode().splitlines()]
    script = " && ".join(line for line in lines if line.startswith(("openssl ", "sha256sum ")))
    done = subprocess.run(script, shell=True, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0
    assert done.stdout.startswith(f"{key_fingerprint()}  -\nSignature Verified Successfully\n")


def test_only_the_fingerprint_is_ever_shown(files, client, auditor, capsys):
    client.force_login(auditor)
    pages = [client.get(f"/accounts/{page}/").text for page in ("laboratory", "audit")]
    assert key_fingerprint() in pages[0]
    assert main(["verify", "--fingerprint", key_fingerprint()]) == 0
    assert key_fingerprint() in capsys.readouterr().out
    assert main(["verify", "--fingerprint", "0" * 64]) == 1
    shown = b"".join(files.values()) + str([*pages, *AuditEvent.objects.values()]).encode()
    secret = private_key().private_bytes_raw()
    assert not any(
        form in shown for form in (secret, secret.hex().encode(), base64.b64encode(secret))
    )


def test_a_key_that_was_changed_is_named_and_signs_nothing(db):
    private_key()
    SigningKey.objects.update(secret="ab" * 32)
    assert "does not match its fingerprint" in verify().problems[0]
    with pytest.raises(Conflict):
        private_key()
