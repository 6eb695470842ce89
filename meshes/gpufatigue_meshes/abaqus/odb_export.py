"""Write the mesh and the stress and strain of an .odb as files that gpufatigue reads.

    abaqus python odb_export.py JOB.odb [--step NAME]... [--instance NAME]... [--every N]

This gives JOB-mesh.inp and JOB-fields.csv. Values are element-nodal and unaveraged, so bodies and shell faces stay
apart. Request S and U as field output; for criteria that use strain, also LE or E, with THE and PEEQ where they arise.
It is written for Python 2.7 and 3, and tested on a stand-in for odbAccess; it has not run inside Abaqus.
"""

from __future__ import print_function

import argparse
import collections
import os
import sys

import numpy as np

SUFFIXES = ("11", "22", "33", "12", "13", "23")
TO_MATRIX = np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])
KEY_COLUMNS = ["Step", "Frame", "Part Instance Name", "Section Point", "Element Label", "Node Label"]
TOTAL_STRAINS = ("LE", "E", "NE")  # each frame gives the first that it has
# Columns by the outputs that may fill them
FIELDS = [
    (("S",), ["S" + suffix for suffix in SUFFIXES]),
    (TOTAL_STRAINS, ["E" + suffix for suffix in SUFFIXES]),
    (("THE",), ["THE" + suffix for suffix in SUFFIXES]),
    (("PEEQ",), ["PEEQ"]),
]
DISPLACEMENT_COLUMNS = ["U1", "U2", "U3"]

Block = collections.namedtuple("Block", "instance side elements nodes values")


def write_mesh(stream, assembly, instance_names, large_rotation):
    """Each instance becomes a part of its own, since its nodes are already where the assembly has them."""
    stream.write("*Heading\nMesh in assembly coordinates\n")
    for name in instance_names:
        instance = assembly.instances[name]
        stream.write('*Part, name="%s"\n' % name)
        write_nodes(stream, instance.nodes)
        write_elements(stream, instance.elements)
        for set_name in instance.nodeSets.keys():
            write_set(stream, '*Nset, nset="%s"' % set_name, instance.nodeSets[set_name].nodes)
        for set_name in instance.elementSets.keys():
            write_set(stream, '*Elset, elset="%s"' % set_name, instance.elementSets[set_name].elements)
        stream.write("*End Part\n")
    stream.write("*Assembly, name=Assembly\n")
    for name in instance_names:
        stream.write('*Instance, name="%s", part="%s"\n*End Instance\n' % (name, name))
    write_assembly_sets(stream, "*Nset, nset", assembly.nodeSets, "nodes", instance_names)
    write_assembly_sets(stream, "*Elset, elset", assembly.elementSets, "elements", instance_names)
    stream.write("*End Assembly\n")
    if large_rotation:
        stream.write("*Step, nlgeom=YES\n*End Step\n")


def write_nodes(stream, nodes):
    stream.write("*Node\n")
    for node in nodes:
        coordinates = ", ".join("%.9g" % value for value in node.coordinates)
        stream.write("%d, %s\n" % (node.label, coordinates))


def write_elements(stream, elements):
    element_type = None
    for element in elements:
        if str(element.type) != element_type:
            element_type = str(element.type)
            stream.write("*Element, type=%s\n" % element_type)
        nodes = ", ".join("%d" % node for node in element.connectivity)
        stream.write("%d, %s\n" % (element.label, nodes))


def write_set(stream, keyword_line, members):
    stream.write(keyword_line + "\n")
    stream.write("".join("%d\n" % member.label for member in members))


def write_assembly_sets(stream, keyword, sets, kind, instance_names):
    """Such a set holds a sequence of members for each of its instances."""
    for name in sets.keys():
        owners = sets[name].instanceNames or ()
        members = getattr(sets[name], kind)
        for index, owner in enumerate(owners):
            if owner in instance_names:
                write_set(stream, '%s="%s", instance="%s"' % (keyword, name.strip(), owner), members[index])


def copied(bulk, attribute):
    """The array of a bulk data block, which lives only as long as its field. None if it has none."""
    try:
        values = getattr(bulk, attribute, None)
    except Exception:  # Abaqus raises its own error if the output is in double precision
        values = getattr(bulk, attribute + "Double")
    return None if values is None or len(values) == 0 else np.array(values, dtype=float)


def in_global_axes(values, quaternions, shear_factor):
    """Six columns, from the local axes that the quaternions (vector part first) turn the global axes into."""
    x, y, z, w = (quaternions / np.linalg.norm(quaternions, axis=1)[:, None]).T
    rotation = np.array(
        [
            [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)],
            [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)],
            [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)],
        ]
    )
    scale = np.array([1.0, 1.0, 1.0, shear_factor, shear_factor, shear_factor])
    turned = np.einsum("ikn,nkl,jln->nij", rotation, (values / scale)[:, TO_MATRIX], rotation)
    return turned[:, [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]] * scale


def side_of(bulk):
    """Shells and membranes stay in their own axes, which turn with them. Solids are written in global axes."""
    if str(getattr(bulk, "baseElementType", "")).startswith("M3D"):
        return "membrane"
    if bulk.sectionPoint is None:
        return "global"
    is_layer_of_solid = str(getattr(bulk, "baseElementType", "")).startswith(("C3D", "CSS"))
    return ("global, point %d" if is_layer_of_solid else "point %d") % bulk.sectionPoint.number


def values_of(bulk, output_name):
    """Six columns for a tensor, with zeros for what the element type lacks. A beam, which has no tensor, gets NaN."""
    data = copied(bulk, "data")
    if data is None or output_name == "PEEQ":
        return None if data is None else data.reshape(-1, 1)
    places = [SUFFIXES.index(label[-2:]) for label in bulk.componentLabels]
    values = np.full((len(data), 6), 0.0 if 0 in places and 1 in places else np.nan)
    values[:, places] = data
    quaternions = copied(bulk, "localCoordSystem")
    if quaternions is None or not side_of(bulk).startswith("global") or np.isnan(values).any():
        return values
    return in_global_axes(values, quaternions, 1.0 if output_name == "S" else 2.0)


def blocks_of(frame, output_names, position, instance_names):
    """The blocks of the first of those outputs that the frame has."""
    present = [name for name in output_names if name in frame.fieldOutputs.keys()]
    if not present:
        return []
    field = frame.fieldOutputs[present[0]].getSubset(position=position)  # kept until its arrays are copied
    blocks = []
    for bulk in field.bulkDataBlocks:
        if bulk.instance is None or bulk.instance.name not in instance_names:
            continue
        values = values_of(bulk, present[0])
        if values is not None:
            elements = np.array(bulk.elementLabels, dtype=np.int64)
            elements = np.repeat(elements, len(values) // len(elements))
            nodes = np.array(bulk.nodeLabels, dtype=np.int64)
            blocks.append(Block(bulk.instance.name, side_of(bulk), elements, nodes, values))
    return blocks


def displacement_blocks(frame):
    if "U" not in frame.fieldOutputs.keys():
        return []
    field = frame.fieldOutputs["U"]
    blocks = []
    for bulk in field.bulkDataBlocks:
        data = copied(bulk, "data")
        if bulk.instance is not None and data is not None:
            values = np.zeros((len(data), 3))
            values[:, : data.shape[1]] = data
            blocks.append(Block(bulk.instance.name, None, None, np.array(bulk.nodeLabels, dtype=np.int64), values))
    return blocks


def at_rows_of(block, others, width):
    """The values of the other blocks at the rows of this one, and NaN where they have none."""
    values = np.full((len(block.nodes), width), np.nan)
    for other in others:
        if other.instance != block.instance or other.side not in (None, block.side):
            continue
        wanted, known = block.nodes, other.nodes
        if other.elements is not None:
            wanted, known = wanted + (block.elements << 32), known + (other.elements << 32)
        order = np.argsort(known)
        places = order[np.minimum(np.searchsorted(known[order], wanted), len(order) - 1)]
        is_found = known[places] == wanted
        values[is_found] = other.values[places[is_found]]
    return values


def write_fields(stream, frames, position, instance_names):
    outputs = set(name for _, frame in frames for name in frame.fieldOutputs.keys())
    fields = [(names, columns) for names, columns in FIELDS if outputs.intersection(names)]
    header = KEY_COLUMNS + [column for _, columns in fields for column in columns]
    if "U" in outputs:
        header += DISPLACEMENT_COLUMNS
    stream.write(",".join(header) + "\n")
    for step, frame in frames:
        others = [(blocks_of(frame, names, position, instance_names), len(columns)) for names, columns in fields[1:]]
        if "U" in outputs:
            others.append((displacement_blocks(frame), len(DISPLACEMENT_COLUMNS)))
        for block in blocks_of(frame, ("S",), position, instance_names):
            values = [block.values] + [at_rows_of(block, blocks, width) for blocks, width in others]
            write_block(stream, step, frame.description, block._replace(values=np.hstack(values)))


def write_block(stream, step, description, block):
    prefix = ",".join(quoted(text) for text in (step, description, block.instance, block.side))
    layout = ",%d,%d" + ",%.8e" * block.values.shape[1] + "\n"
    rows = np.column_stack([block.elements, block.nodes, block.values])
    stream.writelines(prefix + (layout % tuple(row)).replace("nan", "NoValue") for row in rows)


def quoted(text):
    return '"%s"' % str(text).replace('"', '""')


def write_whole(path, writer, *arguments):
    """A file gets its name only once it is complete."""
    with open(path + ".part", "w") as stream:
        writer(stream, *arguments)
    if os.path.exists(path):
        os.remove(path)
    os.rename(path + ".part", path)
    print("wrote " + path)


def chosen_names(odb_path, asked_for, known):
    """The names that were asked for, or else all."""
    for name in asked_for or []:
        if name not in known:
            sys.exit("%s has no %r. It has: %s" % (odb_path, name, ", ".join(known)))
    return asked_for or list(known)


def frames_with_stress(odb, step_names, every):
    """Pairs of a step's name and a frame. The last frame of a step is always taken."""
    chosen = []
    for step in step_names:
        frames = odb.steps[step].frames
        for index in range(len(frames)):
            is_due = index % every == 0 or index == len(frames) - 1
            if is_due and "S" in frames[index].fieldOutputs.keys():
                chosen.append((step, frames[index]))
    return chosen


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("odb")
    parser.add_argument("--step", action="append")
    parser.add_argument("--instance", action="append")
    parser.add_argument("--every", type=int, default=1)
    return parser.parse_args()


def main():
    from abaqusConstants import ELEMENT_NODAL
    from odbAccess import openOdb

    options = parse_arguments()
    odb = openOdb(options.odb, readOnly=True)
    try:
        instances = odb.rootAssembly.instances
        step_names = chosen_names(options.odb, options.step, odb.steps.keys())
        instance_names = chosen_names(options.odb, options.instance, instances.keys())
        frames = frames_with_stress(odb, step_names, options.every)
        if not frames:
            sys.exit("%s has no stress output: request S as field output." % options.odb)
        stem = os.path.splitext(options.odb)[0]
        large_rotation = any(getattr(odb.steps[name], "nlgeom", False) for name in step_names)
        write_whole(stem + "-mesh.inp", write_mesh, odb.rootAssembly, instance_names, large_rotation)
        write_whole(stem + "-fields.csv", write_fields, frames, ELEMENT_NODAL, instance_names)
    finally:
        odb.close()


if __name__ == "__main__":
    main()
