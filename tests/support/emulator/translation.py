"""A PTX kernel to C. A thread is a function that returns at each barrier, and is called again to go on from there."""

import re
from collections import defaultdict
from pathlib import Path

from .instructions import Statement
from .ptx import Instruction, Label, names_in, parse

BARRIERS = ("bar", "barrier")
POSITIONS = {
    "%tid.x": "thread_x",
    "%ntid.x": "threads_x",
    "%ctaid.x": "block_x",
    "%ctaid.y": "block_y",
    "%nctaid.x": "blocks_x",
    "%nctaid.y": "blocks_y",
}


def translate(ptx, name):
    """The source of a library whose ``launch`` runs that kernel."""
    module = parse(ptx)
    kernel = module.functions[name]
    addresses = {}
    definitions = []
    shared_bytes = 0
    for variable in module.variables + kernel.variables:
        if variable.space == "shared":
            addresses[variable.name] = str(shared_bytes)
            shared_bytes += -(-variable.length * variable.bits // 128) * 16
        elif variable.space in ("global", "const"):
            addresses[variable.name] = f"(Bits){_identifier(variable.name)}"
            definitions.append(f"static {_array(variable)} = {{{variable.values or 0}}};")
    called = [function for function in module.functions.values() if function.name in _callees(kernel)]
    functions = [_Body(function, addresses).as_function() for function in called]
    prelude, launch = (Path(__file__).with_name(file).read_text() for file in ("prelude.h", "launch.h"))
    thread = _Body(kernel, addresses).as_thread()
    return "\n".join([f"#define SHARED_BYTES {shared_bytes}", prelude, *definitions, *functions, thread, launch])


def _identifier(name):
    return "_" + re.sub(r"\W", "_", name)


def _array(variable):
    return f"uint{variable.bits}_t {_identifier(variable.name)}[{variable.length}] __attribute__((aligned(16)))"


def _callee(call):
    return next(operand for operand in call.operands if not operand.startswith("("))


def _callees(function):
    instructions = [statement for statement in function.statements if isinstance(statement, Instruction)]
    return {_callee(instruction) for instruction in instructions if instruction.operation == "call"}


class _Body:
    def __init__(self, function, addresses):
        self._function = function
        self._locals = [variable for variable in function.variables if variable.space == "local"]
        self._arguments = {variable.name for variable in function.variables if variable.space == "param"}
        self._addresses = addresses | POSITIONS
        self._addresses |= {name: f"(Bits)parameters[{place}]" for place, name in enumerate(function.parameters)}
        self._addresses |= {variable.name: f"(Bits)own->{_identifier(variable.name)}" for variable in self._locals}
        self._addresses |= {name: f"(Bits){_identifier(name)}" for name in self._arguments}
        self._stretch = 0  # counts labels and barriers
        self._stretches_of = defaultdict(set)
        self._barriers = 0
        self._code = "\n".join(self._lines())

    def as_function(self):
        own = f"struct {{{self._members()}}} frame, *own = &frame;"
        return f"static int {_identifier(self._function.name)}(void **parameters) {{{own}{self._inside('')}}}"

    def as_thread(self):
        cases = "".join(f"case {barrier}: goto barrier_{barrier};" for barrier in range(1, self._barriers + 1))
        inside = self._inside(f"switch (barrier) {{{cases}}}")
        signature = "static int resume(Thread *restrict own, int barrier, void **parameters)"
        return f"typedef struct {{{self._members()}}} Thread;\n{signature} {{{inside}}}"

    def _lasting(self):
        """The registers that may have to outlive a barrier. The others are C variables, which is much faster."""
        return {name for name, stretches in self._stretches_of.items() if len(stretches) > 1}

    def _members(self):
        registers = "".join(f"Bits {name};" for name in sorted(self._lasting()))
        return "Bits spare;" + registers + "".join(f"{_array(variable)};" for variable in self._locals)

    def _inside(self, resumption):
        lasting = self._lasting()
        variables = "".join(f"Bits {name};" for name in sorted(set(self._stretches_of) - lasting))
        variables += "".join(f"Bits {_identifier(name)}[4];" for name in sorted(self._arguments))
        code = re.sub(r"\br_\w+", lambda name: f"own->{name[0]}" if name[0] in lasting else name[0], self._code)
        return f"Bits counted = 0, carry = 0;{variables}\n{resumption}\n{code}\nLEAVE(0);"

    def _bits_of(self, operand):
        if operand in self._addresses:
            return self._addresses[operand]
        if operand[:2].lower() in ("0f", "0d"):
            return f"0x{operand[2:]}ULL"
        if re.match(r"-?\d", operand):
            return f"(Bits){operand.rstrip('U')}ULL"
        if operand.startswith("!"):
            return "!" + self._bits_of(operand[1:])
        assert "." not in operand, f"the special register {operand}"
        register = "r" + _identifier(operand.lstrip("%"))
        self._stretches_of[register].add(self._stretch)
        return register

    def _lines(self):
        uncounted = 0
        for statement in self._function.statements:
            if isinstance(statement, Label):
                self._stretch += 1
                yield f"counted += {uncounted}; {_identifier(statement.name)}:;"
                uncounted = 0
                continue
            uncounted += 1
            if statement.operation in ("bra", "brx", "ret", "exit", *BARRIERS):
                yield f"counted += {uncounted};"
                uncounted = 0
            guard = f"if ({self._bits_of(statement.guard)}) " if statement.guard else ""
            yield f"{guard}{{{self._text(statement)}}}"

    def _text(self, instruction):
        operands = instruction.operands
        match instruction.operation:
            case "bra":
                return f"goto {_identifier(operands[0])};"
            case "brx":
                labels = self._function.jump_tables[operands[1]]
                cases = "".join(f"case {place}: goto {_identifier(label)};" for place, label in enumerate(labels))
                return f"switch ((uint32_t){self._bits_of(operands[0])}) {{{cases}}}"
            case "ret" | "exit":
                return "LEAVE(0);"
            case "trap":
                return "fail(TRAP);"
            case "call":
                names = [name for operand in operands if operand.startswith("(") for name in names_in(operand)]
                return f"{_identifier(_callee(instruction))}((void *[]){{{', '.join(map(_identifier, names))}}});"
            case operation if operation in BARRIERS:
                return self._barrier(instruction)
        return Statement(instruction, self._bits_of).text()

    def _barrier(self, instruction):
        votes = "red" in instruction.modifiers
        assert not votes or "or" in instruction.modifiers
        self._barriers += 1
        before = f"vote |= {self._bits_of(instruction.operands[2])};" if votes else ""
        self._stretch += 1
        after = f"{self._bits_of(instruction.operands[0])} = last_vote;" if votes else ""
        return f"{before}LEAVE({self._barriers}); barrier_{self._barriers}:;{after}"
