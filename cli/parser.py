"""argparse, taught to read queries and to take options anywhere among the words."""

import argparse
import re
from typing import Any, NoReturn

from hookline.common.errors import UsageError


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a similar option is added.
        super().__init__(**{"allow_abbrev": False, **options})

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}; see `{self.prog} --help`")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Also gathers `b` in `a --json b`; parse_intermixed_args refuses subcommands."""
        parsed, rest = super().parse_known_args(args, namespace)
        positionals = [action for action in self._actions if not action.option_strings]
        if not positionals or positionals[-1].nargs not in ("*", "+"):
            return parsed, rest
        last, unknown, literal = positionals[-1], [], False
        for word in rest:
            if word == "--" and not literal:
                literal = True
            elif literal or self._parse_optional(word) is None:
                earlier = getattr(parsed, last.dest) or []
                setattr(parsed, last.dest, [*earlier, self._convert(last, word)])
            else:
                unknown.append(word)
        return parsed, unknown

    def _convert(self, action: argparse.Action, word: str) -> Any:
        try:
            value = self._get_value(action, word)
            self._check_value(action, value)
        except argparse.ArgumentError as error:
            self.error(str(error))
        return value

    def _parse_optional(self, arg_string: str) -> Any:
        is_value = re.match(r"-\d", arg_string) or self._negates(arg_string)  # as in `seek -1:30`
        return None if is_value else super()._parse_optional(arg_string)

    def _negates(self, word: str) -> bool:
        """Whether this is a query word such as `-has:bridge`, as opposed to `-h` or `-j2`."""
        if not any(action.dest == "query" for action in self._actions):
            return False
        short_option = re.fullmatch(r"(-\w)\d*", word)
        if short_option and short_option[1] in self._option_string_actions:
            return False
        return not word.startswith("--")
