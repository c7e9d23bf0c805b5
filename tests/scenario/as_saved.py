"""What editors and other systems do to a text file. A harmful form's key is in its message."""

HARMLESS = {
    "crlf": lambda text: text.replace(b"\n", b"\r\n"),
    "cr": lambda text: text.replace(b"\n", b"\r"),
    "byte-order mark": lambda text: b"\xef\xbb\xbf" + text,
    "no final newline": lambda text: text.rstrip(b"\n"),
    "trailing blanks": lambda text: text.replace(b"\n", b" \t\n"),
    "ctrl-z": lambda text: text + b"\x1a",
}

HARMFUL = {
    "UTF-16": lambda text: text.decode().encode("utf-16"),
    "typographic quote": lambda text: text + "description “a b”\n".encode(),
    "merge-conflict": lambda text: b"<<<<<<< HEAD\n" + text + b"=======\n>>>>>>> theirs\n",
    "truncated": lambda text: text + b"description {half of a",
    "NUL byte": lambda text: text + b"\0" * 100,
}
