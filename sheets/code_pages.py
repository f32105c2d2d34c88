"""How surprising a piece of text is, in bits, as a reading of a legacy code page.

A register often holds only a few words outside ASCII, too few for charset-normalizer to tell code
pages apart. The wrong one gives rare letters, capitals inside words and mixed scripts.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from functools import cache
from itertools import pairwise

from charset_normalizer.constant import COMMON_CJK_CHARACTERS, FREQUENCIES

# The name that people know, and the bits by which each is less likely than Windows-1252.
CODE_PAGES = {
    "cp1252": ("Western European (Windows-1252)", 0),
    "cp1250": ("Central European (Windows-1250)", 5),
    "cp1251": ("Cyrillic (Windows-1251)", 3),
    "cp1253": ("Greek (Windows-1253)", 5),
    "cp1254": ("Turkish (Windows-1254)", 5),
    "cp1255": ("Hebrew (Windows-1255)", 6),
    "cp1256": ("Arabic (Windows-1256)", 5),
    "cp1257": ("Baltic (Windows-1257)", 8),
    "cp1258": ("Vietnamese (Windows-1258)", 8),
    "cp874": ("Thai (Windows-874)", 3),
    "gb18030": ("Simplified Chinese (GBK)", 3),
    "cp950": ("Traditional Chinese (Big5)", 5),
    "cp932": ("Japanese (Shift JIS)", 3),
    "cp949": ("Korean (Windows-949)", 4),
    "euc_jp": ("Japanese (EUC)", 9),
    "iso8859_2": ("Central European (ISO 8859-2)", 9),
    "koi8_r": ("Cyrillic (KOI8-R)", 9),
    "cp866": ("Cyrillic (DOS)", 9),
    "cp850": ("Western European (DOS)", 8),
    "mac_roman": ("Western European (Mac)", 8),
}

# Each language's accented letters: the common ones, and the rest.
ACCENTS = [
    ("éèàçêô", "âîûëïùœüÿ"),  # French
    ("üäöß", "é"),  # German
    ("áéíóñú", "üàèòç"),  # Spanish and Catalan
    ("ãçéáíóê", "õâôúà"),  # Portuguese
    ("àèòùì", "é"),  # Italian
    ("åäöøæ", "éü"),  # Nordic
    ("áíóðöú", "þæéý"),  # Icelandic
    ("łóęążśńć", "ź"),  # Polish
    ("áíéěřčšžý", "ůúňťďľôäó"),  # Czech and Slovak
    ("áéöőóüí", "úű"),  # Hungarian
    ("čšžć", "đ"),  # Croatian and Slovene
    ("ăşţâî", ""),  # Romanian
    ("ıişüçğö", "â"),  # Turkish
    ("āēīšūļņž", "čķģ"),  # Latvian
    ("ėšųžūčįą", "ę"),  # Lithuanian
    ("õäüö", "šž"),  # Estonian
    ("đươăâêôàá\u0300\u0301\u0303\u0309\u0323", "éíóùú"),  # Vietnamese
]
ALPHABETS = {
    "CYRILLIC": "Russian",
    "GREEK": "Greek",
    "HEBREW": "Hebrew",
    "ARABIC": "Arabic",
    "THAI": "Thai",
}
EVERYDAY_MARKS = "\xa0°–—‘’“”«»€£·ºª²³µ№…•×®\u3000、。・（）－"
RARE, ODD, SLIGHTLY_ODD = 11, 14, 5
COMMON_JAMO = set(unicodedata.normalize("NFD", "각는달람부상의제천해여오유원화포태"))
THAI_MARK = "\u0e31\u0e34-\u0e3a\u0e47-\u0e4e"
MISSPELT = re.compile(
    rf"(?<![ก-ฮ{THAI_MARK}])[{THAI_MARK}]|[เ-ไ](?![ก-ฮ])|(?<![ก-ไ{THAI_MARK}])[ะาำ]"
    r"|[ςךםןףץة]\w|\b[ъыь]|[a-z][³¹º±¿][a-z]"
)
UNUSUAL = re.compile(
    r"[À-ɏ]{3}|\b[ðýÿ]|ð[b-df-hj-mp-t]|ñ[^aeiouáéíóú]|ç[b-dfgjnpqsv-z]|ăo|ã[^oes]|õ[^e]|[aeo]ò"
    r"|â[ijy]a|\bè\w{3}|\bn[şŗ]\b|^[^àèéåaiouy\W]$",
    re.IGNORECASE,
)


def surprise(words: list[str], encoding: str) -> float:
    counts = Counter("".join(words))
    latin = {each: count for each, count in counts.items() if _script(each) == "LATIN"}
    bits = sum(
        count * _character_bits(each, encoding)
        for each, count in counts.items()
        if each not in latin
    )
    bits += min(
        sum(count * _accent_bits(each, *language) for each, count in latin.items())
        for language in ACCENTS
    )
    bits += SLIGHTLY_ODD * sum(
        len(UNUSUAL.findall(word)) for word in words if latin.keys() & word and not word.isascii()
    )
    return bits + ODD * sum(map(_oddities, words)) + CODE_PAGES[encoding][1]


@cache
def _script(character: str) -> str:
    """Return the first word of a letter's Unicode name, and "" for what is not a letter."""
    if unicodedata.category(character)[0] not in "LM" or character in EVERYDAY_MARKS:
        return ""
    script = re.split(r"[ -]", unicodedata.name(character, ""))[0]
    return {"COMBINING": "LATIN", "HIRAGANA": "CJK", "KATAKANA": "CJK"}.get(script, script)


def _accent_bits(letter: str, common: str, others: str) -> float:
    small = letter.lower()[0]
    if letter.isascii():
        return 5
    return 5 if small in common else 8 if small in others else ODD


def _character_bits(character: str, encoding: str) -> float:
    script = _script(character)
    if script in ALPHABETS:
        common = FREQUENCIES[ALPHABETS[script]]
        small = unicodedata.normalize("NFD", character.lower())[0]
        width = len(character.encode(encoding, "replace"))
        bits = 3.5 + common.index(small) / 10 if small in common else 7.5
        return bits * width
    if script in EASTERN_BITS:
        return EASTERN_BITS[script](character, encoding)
    if character.isascii():
        return 5
    return RARE if character in EVERYDAY_MARKS else 2 * RARE


def _ideograph_bits(character: str, encoding: str) -> float:
    """Each national standard keeps its everyday characters in one block of first bytes."""
    if "ぁ" <= character <= "ー":
        return 7 if encoding in ("cp932", "euc_jp") else 2 * RARE
    code = character.encode(encoding, "replace")
    everyday = {
        "gb18030": 0xB0 <= code[0] <= 0xD7 and code[-1] > 0xA0,
        "cp950": 0xA4 <= code[0] <= 0xC6,
        "cp932": 0x88 <= code[0] <= 0x98,
        "euc_jp": 0xB0 <= code[0] <= 0xCF,
    }
    if not everyday.get(encoding):
        return 20
    return 9 if character in COMMON_CJK_CHARACTERS else 12.5


def _syllable_bits(character: str, _encoding: str) -> float:
    """A Korean syllable is as rare as its parts."""
    if not "가" <= character <= "힣" or len(character.encode("euc_kr", "replace")) > 2:
        return 20
    parts = unicodedata.normalize("NFD", character)
    return 8.5 + 4 * sum(part not in COMMON_JAMO for part in parts)


EASTERN_BITS: dict[str, Callable[[str, str], float]] = {
    "CJK": _ideograph_bits,
    "HANGUL": _syllable_bits,
    "HALFWIDTH": lambda *_: 8,
}


def _oddities(word: str) -> int:
    count = len(MISSPELT.findall(word))
    for first, second in pairwise(word):
        if not (first + second).isascii():
            scripts = _script(first), _script(second)
            count += all(scripts) and scripts[0] != scripts[1]
            count += first.islower() and second.isupper()
    # A lone letter of a foreign alphabet is more often a misread symbol.
    return count + (len(word) == 1 and _script(word) in ALPHABETS)
