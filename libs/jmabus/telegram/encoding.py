"""Any accepted encoding to UTF-8.

A declaration is often left behind when a file is saved again, so the bytes have the last word.
Trial decoding cannot choose, since EUC-JP often decodes as Shift_JIS, into nonsense. But every
telegram states its status and its kind in a few fixed words, and their bytes tell the encoding.
"""

import codecs
import re

from jmabus.telegram.errors import TelegramError

_STATUSES = ("通常", "訓練", "試験")
_FIXED_WORDS = (*_STATUSES, "発表", "訂正", "取消")
_CODECS = {
    "UTF-8": "utf-8",
    "Shift_JIS": "cp932",
    "EUC-JP": "euc_jp",
    "ISO-2022-JP": "iso2022_jp",
}
_SIGNATURES = {
    name: re.compile(rb">\s*+(?:%b)" % b"|".join(re.escape(w.encode(codec)) for w in _FIXED_WORDS))
    for name, codec in _CODECS.items()
}
_DECLARATION = re.compile(rb"<\?xml\s[^>]{0,80}?encoding\s*=\s*[\"']([\w.:-]{1,40})[\"']")
_DECLARED_NAMES = {
    "Shift_JIS": re.compile(r"shift.?jis|(x-)?sjis|windows-31j|(cp|ms|windows-)932|ms_kanji", re.I),
    "EUC-JP": re.compile(r"(x-)?euc.?jp(-ms|-win)?|cp51932", re.I),
}
# UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
_WIDE_STARTS = {
    "UTF-32LE": re.compile(rb"\xff\xfe\0\0|([^\0]\0\0\0){2}"),
    "UTF-32BE": re.compile(rb"\0\0\xfe\xff|(\0\0\0[^\0]){2}"),
    "UTF-16LE": re.compile(rb"\xff\xfe|([^\0]\0){4}"),
    "UTF-16BE": re.compile(rb"\xfe\xff|(\0[^\0]){4}"),
}
# Six JIS characters have two Unicode forms. JMA writes those of Windows, as cp932 gives them.
_WINDOWS_FORMS = dict(zip("〜−‖¢£¬", "～－∥￠￡￢", strict=True))
# iconv's spelling of ～ in EUC-JP, which Python would read as an ASCII tilde.
_EUC_TILDE, _EUC_WAVE_DASH = b"\x8f\xa2\xb7", b"\xa1\xc1"
# What cp932 makes of the five bytes that mean nothing in Shift_JIS.
_UNASSIGNED = re.compile("[\x80\uf8f0-\uf8f3]")

GARBLED_STATUSES = frozenset(
    status.encode(written).decode(read, "replace")
    for status in _STATUSES
    for written in ("utf-8", "cp932", "euc_jp")
    for read in ("utf-8", "cp932", "latin-1", "cp1252")
    if read != written
)
"""What Control/Status says in a file that some program opened in the wrong encoding and saved."""


def to_utf8(data: bytes) -> bytes:
    """Return the same text in UTF-8, with no byte order mark. The declaration is left as it is."""
    encoding = wide_encoding(data)
    if encoding is None:
        data = data.removeprefix(codecs.BOM_UTF8)
        encoding = _narrow_encoding(data)
    try:
        text = _decode(data, encoding)
    except UnicodeDecodeError as error:
        if error.end == len(error.object) and re.search("end of|trunc|incomplete", error.reason):
            raise TelegramError("truncated: the input ends within a character") from None
        raise _undecodable(data, encoding, error.start) from None
    return text.removeprefix("\ufeff").encode()


def wide_encoding(data: bytes) -> str | None:
    """Name the form of UTF-16 or UTF-32 that `data` is in, if any."""
    return next((name for name, start in _WIDE_STARTS.items() if start.match(data)), None)


def _narrow_encoding(data: bytes) -> str:
    found = [name for name, signature in _SIGNATURES.items() if signature.search(data)]
    if len(found) > 1:
        raise TelegramError(f"the text mixes encodings: {' and '.join(found)}")
    if found:
        return found[0]
    if not _is_utf8(data) and (declared := _declared(data)):
        for name, spellings in _DECLARED_NAMES.items():
            if spellings.fullmatch(declared):
                return name
    return "UTF-8"


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _declared(data: bytes) -> str | None:
    match = _DECLARATION.search(data, 0, 2048)
    return match[1].decode() if match else None


def _decode(data: bytes, encoding: str) -> str:
    if encoding.startswith("UTF"):
        return data.decode(encoding)
    if encoding == "EUC-JP":
        text = data.replace(_EUC_TILDE, _EUC_WAVE_DASH).decode("euc_jp", "jmabus.windows-euc")
    else:
        text = data.decode(_CODECS[encoding])
    if unassigned := _UNASSIGNED.search(text):
        offset = len(text[: unassigned.start()].encode(_CODECS[encoding], "replace"))
        raise _undecodable(data, encoding, offset)
    for jis, windows in _WINDOWS_FORMS.items():
        text = text.replace(jis, windows)
    return text


def _windows_euc(error: UnicodeError) -> tuple[str, int]:
    """Read the Windows extensions (①, 髙) in EUC-JP, by way of the same cell in Shift_JIS."""
    assert isinstance(error, UnicodeDecodeError)
    pair = error.object[error.start : error.start + 2]
    if len(pair) < 2 or not (pair[0] == 0xAD or 0xF9 <= pair[0] <= 0xFC):
        raise error
    row, cell = pair[0] - 0xA1, pair[1] - 0xA1
    if not 0 <= cell < 94:
        raise error
    lead = row // 2 + (0x81 if row < 62 else 0xC1)
    trail = cell + (0x9F if row % 2 else 0x40 if cell < 63 else 0x41)
    try:
        return bytes((lead, trail)).decode("cp932"), error.start + 2
    except UnicodeDecodeError:
        raise error from None


codecs.register_error("jmabus.windows-euc", _windows_euc)


def _undecodable(data: bytes, encoding: str, offset: int) -> TelegramError:
    line = data.count(b"\n", 0, offset) + 1
    declared = _declared(data)
    aside = f" (declared: {declared})" if declared and declared.lower() != encoding.lower() else ""
    return TelegramError(f"wrong or damaged encoding: line {line} is not valid {encoding}{aside}")
