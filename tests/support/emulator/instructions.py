"""The C statement for each PTX instruction that computes or moves a value. A register holds bits, whatever its type."""

from .ptx import names_in

C_TYPES = {"f32": "float", "f64": "double", "pred": "uint8_t"}
for _width in (8, 16, 32, 64):
    C_TYPES |= {f"u{_width}": f"uint{_width}_t", f"b{_width}": f"uint{_width}_t", f"s{_width}": f"int{_width}_t"}

FORMULAS = {
    "add": "{a} + {b}",
    "sub": "{a} - {b}",
    "and": "{a} & {b}",
    "or": "{a} | {b}",
    "xor": "{a} ^ {b}",
    "neg": "-{a}",
    "min": "{a} < {b} || {b} != {b} ? {a} : {b}",
    "max": "{a} > {b} || {b} != {b} ? {a} : {b}",
}
INTEGER_FORMULAS = {
    "div": "{b} ? {a} / {b} : -1",
    "rem": "{b} ? {a} % {b} : -1",
    "abs": "{a} < 0 ? -{a} : {a}",
    "not": "~{a}",
}
FLOAT_FORMULAS = {
    "mul": "{a} * {b}",
    "div": "{a} / {b}",
    "fma": "__builtin_fma{f}({a}, {b}, {c})",
    "abs": "__builtin_fabs{f}({a})",
    "copysign": "__builtin_copysign{f}({b}, {a})",
    "sqrt": "__builtin_sqrt{f}({a})",
    "rsqrt": "1 / __builtin_sqrt({a})",
    "rcp": "1 / {a}",
    "ex2": "exp2({a})",
    "lg2": "log2({a})",
}
COMPARISONS = {
    "eq": "a == b",
    "ne": "a < b || a > b",
    "nan": "a != a || b != b",
    "num": "a == a && b == b",
    **dict.fromkeys(("lt", "lo"), "a < b"),
    **dict.fromkeys(("le", "ls"), "a <= b"),
    **dict.fromkeys(("gt", "hi"), "a > b"),
    **dict.fromkeys(("ge", "hs"), "a >= b"),
}
TO_WHOLE_NUMBER = {"rzi": "trunc", "rni": "rint", "rmi": "floor", "rpi": "ceil"}
DIRECTED_ROUNDING = {"rm": "FE_DOWNWARD", "rz": "FE_TOWARDZERO", "rp": "FE_UPWARD"}


class Statement:
    """``bits_of`` gives the C expression for the bits of an operand."""

    def __init__(self, instruction, bits_of):
        _, self.operation, self.modifiers, self.operands = instruction
        self.bits_of = bits_of
        self.types = [modifier for modifier in self.modifiers if modifier in C_TYPES]
        self.type = self.types[-1]
        self.is_float = self.type.startswith("f")
        self.width = 1 if self.type == "pred" else int(self.type[1:])

    def text(self):
        formulas = FORMULAS | (FLOAT_FORMULAS if self.is_float else INTEGER_FORMULAS)
        if self.operation not in formulas:
            return getattr(self, f"_{self.operation}")()
        if "cc" in self.modifiers:
            return self._with_carry()
        sources = dict(zip("abc", map(self.read, range(1, len(self.operands))), strict=False))
        formula = formulas[self.operation]
        if rounding := self._chosen(DIRECTED_ROUNDING):
            copies = "".join(f"volatile {C_TYPES[self.type]} {name} = {value};" for name, value in sources.items())
            result = formula.format(a="a", b="b", c="c", f="f" * (self.width == 32))
            directed = f"fesetround({rounding}); volatile {C_TYPES[self.type]} d = {result}; fesetround(FE_TONEAREST);"
            return copies + directed + self.write("d")
        return self.write(formula.format(**sources, f="f" * (self.width == 32)))

    def read(self, place, kind=None):
        kind = kind or self.type
        bits = self.bits_of(self.operands[place])
        if kind == "f32" and "ftz" in self.modifiers:
            return f"flushed(as_f32({bits}))"
        return f"as_{kind}({bits})" if kind.startswith("f") else f"(({C_TYPES[kind]}){bits})"

    def write(self, value, kind=None):
        kind = kind or self.type
        if "sat" in self.modifiers:
            value = f"fmin(fmax({value}, 0), 1)"
        if kind == "f32" and "ftz" in self.modifiers:
            value = f"flushed({value})"
        if kind == "pred":
            value = f"({value}) & 1"
        bits = f"of_{kind}({value})" if kind.startswith("f") else f"({C_TYPES[kind]})({value})"
        return f"{self.bits_of(self.operands[0])} = {bits};"

    def _chosen(self, table):
        return next((table[modifier] for modifier in self.modifiers if modifier in table), None)

    # Memory

    def _access(self, address, registers):
        """Declares ``at``, checked, and names the registers that are moved."""
        base, _, offset = address[1:-1].partition("+")
        names = [self.bits_of(name) for name in names_in(registers)]
        size = len(names) * self.width // 8
        place = f"{self.bits_of(base)} + ({offset or 0})"
        if "shared" in self.modifiers:
            place = f"in_shared({place}, {size})"
        elif not {"param", "local", "const"} & set(self.modifiers):
            place = f"in_device({place}, {size}, {int('global' in self.modifiers)})"
        kind = C_TYPES[f"u{self.width}" if self.is_float else self.type]
        return f"{kind} *at = ({kind} *)({place});", names

    def _ld(self):
        declaration, names = self._access(self.operands[1], self.operands[0])
        return declaration + "".join(f"{name} = at[{place}];" for place, name in enumerate(names))

    def _st(self):
        declaration, names = self._access(*self.operands)
        return declaration + "".join(f"at[{place}] = {name};" for place, name in enumerate(names))

    def _red(self):
        """Threads take turns, so any change is atomic."""
        assert "max" in self.modifiers and not self.is_float
        declaration, _ = self._access(*self.operands[-2:])
        value = self.read(len(self.operands) - 1)
        return f"{declaration} {C_TYPES[self.type]} old = *at; if ({value} > old) *at = {value};"

    def _atom(self):
        return self._red() + self.write("old")

    def _cvta(self):
        if "shared" not in self.modifiers:
            return self.write(self.read(1))
        return self.write(f"{self.read(1)} {'-' if 'to' in self.modifiers else '+'} (Bits)shared")

    # Registers

    def _mov(self):
        targets, sources = ([self.bits_of(name) for name in names_in(group)] for group in self.operands)
        width = self.width // max(len(targets), len(sources))
        if len(targets) > 1:
            parts = (f"{name} = (uint{width}_t)(whole >> {place * width});" for place, name in enumerate(targets))
            return f"Bits whole = {sources[0]};" + "".join(parts)
        if len(sources) > 1:
            parts = (f"(Bits)(uint{width}_t){name} << {place * width}" for place, name in enumerate(sources))
            return f"{targets[0]} = {' | '.join(parts)};"
        return f"{targets[0]} = {sources[0]}{' & 1' if self.type == 'pred' else ''};"

    def _selp(self):
        target, if_true, if_false, condition = map(self.bits_of, self.operands)
        return f"{target} = {condition} ? {if_true} : {if_false};"

    def _setp(self):
        assert len(self.operands) == 3, "a comparison that is combined with a predicate"
        name = self.modifiers[0]
        holds = COMPARISONS.get(name) or f"{COMPARISONS['nan']} || {COMPARISONS[name.removesuffix('u')]}"
        return f"{C_TYPES[self.type]} a = {self.read(1)}, b = {self.read(2)};" + self.write(holds, "pred")

    def _cvt(self):
        target, source = self.types
        value = self.read(1, source)
        if rounding := self._chosen(TO_WHOLE_NUMBER):
            value = f"{rounding}({value})"
        if not self.is_float or target.startswith("f"):
            return self.write(value, target)
        is_signed = target.startswith("s")
        end = 2 ** (int(target[1:]) - is_signed)
        kind = C_TYPES[target]
        saturated = f"a != a ? 0 : a >= {end}.0 ? ({kind}){end - 1}ULL : ({kind})fmax(a, {-end * is_signed}.0)"
        return f"double a = {value};" + self.write(saturated, target)

    # Integers

    def _mul(self, addend=None):
        kind = f"{self.type[0]}{2 * self.width}" if "wide" in self.modifiers else self.type
        product = f"(Bits){self.read(1)} * (Bits){self.read(2)}"
        if "hi" in self.modifiers:
            wide = "__int128" if self.type.startswith("s") else "unsigned __int128"
            product = f"(({wide}){self.read(1)} * {self.read(2)} >> {self.width})"
        return self.write(product if addend is None else f"{product} + {self.read(addend, kind)}", kind)

    def _mad(self):
        if "cc" in self.modifiers:
            return self._with_carry()
        return self._mul(addend=3)

    def _with_carry(self):
        """Sums of many words, as in the reduction of a large angle."""
        first, second = (f"(unsigned __int128){self.read(place)}" for place in (1, 2))
        if self.operation.startswith("mad"):
            half = f"{first} * {second} >> {self.width if 'hi' in self.modifiers else 0}"
            first, second = f"(unsigned __int128)({C_TYPES[self.type]})({half})", self.read(3)
        sign = "-" if self.operation.startswith("sub") else "+"
        carried = f"{sign} carry" if self.operation.endswith("c") else ""
        kept = f"carry = sum >> {self.width} & 1;" if "cc" in self.modifiers else ""
        return f"unsigned __int128 sum = {first} {sign} {second} {carried};" + kept + self.write("sum")

    _addc = _subc = _madc = _with_carry

    def _shl(self):
        count = self.read(2, "u32")
        return self.write(f"{count} >= {self.width} ? 0 : (Bits){self.read(1)} << {count}")

    def _shr(self):
        count = self.read(2, "u32")
        return self.write(f"{count} >= {self.width} ? -({self.read(1)} < 0) : {self.read(1)} >> {count}")

    def _shf(self):
        assert "wrap" in self.modifiers
        both, count = f"((Bits){self.read(2)} << 32 | {self.read(1)})", f"({self.read(3)} & 31)"
        return self.write(f"{both} << {count} >> 32" if "l" in self.modifiers else f"{both} >> {count}")

    def _popc(self):
        return self.write(f"__builtin_popcountll({self.read(1)})", "u32")

    def _clz(self):
        zeros = f"__builtin_clzll({self.read(1)}) - {64 - self.width}"
        return self.write(f"{self.read(1)} ? {zeros} : {self.width}", "u32")

    def _bfi(self):
        start = self.read(3, "u8")
        field = f"Bits field = ((1ULL << {self.read(4, 'u8')}) - 1) << {start};"
        return field + self.write(f"{self.read(2)} & ~field | (Bits){self.read(1)} << {start} & field")

    def _bfe(self):
        assert self.type.startswith("u")
        return self.write(f"{self.read(1)} >> {self.read(2, 'u8')} & (1ULL << {self.read(3, 'u8')}) - 1")
