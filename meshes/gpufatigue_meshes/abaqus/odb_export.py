"""Write the mesh and the stress and strain of an .odb as files that gpufatigue reads.

    abaqus python odb_export.py JOB.odb [--step NAME]... [--instance NAME]... [--every N]

This gives JOB-mesh.inp and JOB-fields.csv. Values are element-nodal and unaveraged, so bodies and shell faces stay
apart. It is written for Python 2.7 and 3, and tested on a stand-in for odbAccess; it has not run inside Abaqus.
"""

from __future__ import print_function

import argparse
import collections
import os
import sys

import numpy as np

SUFFIXES = ("11", "22", "33", "12", "13", "23")
KEY_COLUMNS = ["Step", "Frame", "Part Instance Name", "Section Point", "Element Label", "Node Label"]

Block = collections.namedtuple("Block", "instance section_point elements nodes values")


def write_mesh(stream, instances):
    """Each instance becomes a part of its own, since its nodes are already where the assembly has them."""
    stream.write("*Heading\nMesh in assembly coordinates\n")
    for name, instance in instances:
        stream.write('*Part, name="%s"\n' % name)
        write_nodes(stream, instance.nodes)
        write_elements(stream, instance.elements)
        write_node_sets(stream, instance.nodeSets)
        stream.write("*End Part\n")
    stream.write("*Assembly, name=Assembly\n")
    for name, _ in instances:
        stream.write('*Instance, name="%s", part="%s"\n*End Instance\n' % (name, name))
    stream.write("*End Assembly\n")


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


def write_node_sets(stream, node_sets):
    for name in node_sets.keys():
        stream.write('*Nset, nset="%s"\n' % name)
        stream.write("".join("%d\n" % node.label for node in node_sets[name].nodes))


def blocks_of(field, position, instance_names):
    """Yield a Block, with six columns of values, for each bulk data block of those instances."""
    for bulk in field.getSubset(position=position).bulkDataBlocks:
        if bulk.instance is None or bulk.instance.name not in instance_names:
            continue
        data = np.asarray(bulk.data)
        values = np.zeros((len(data), 6))  # a component that an element type lacks is zero in that element
        for column, label in enumerate(bulk.componentLabels):
            values[:, SUFFIXES.index(label[-2:])] = data[:, column]
        section_point = bulk.sectionPoint.number if bulk.sectionPoint is not None else 0
        elements = np.asarray(bulk.elementLabels)
        element_of_row = np.repeat(elements, len(data) // len(elements))
        yield Block(bulk.instance.name, section_point, element_of_row, np.asarray(bulk.nodeLabels), values)


def common_strain(frames):
    """The name of the strain that every frame has, or None."""
    for name in ("LE", "E"):
        if all(name in frame.fieldOutputs.keys() for _, frame in frames):
            return name
    return None


def cover_same_rows(block, other):
    same_region = block.instance == other.instance and block.section_point == other.section_point
    return same_region and np.array_equal(block.nodes, other.nodes)


def with_strain(stress_blocks, strain_blocks, strain, step):
    """Yield each block of stress with the six columns of its strain added."""
    for block in stress_blocks:
        partner = next(strain_blocks, None)
        if partner is None or not cover_same_rows(block, partner):
            sys.exit("S and %s cover different regions in step %s: request both for the same set." % (strain, step))
        yield block._replace(values=np.hstack([block.values, partner.values]))


def write_fields(stream, frames, position, instance_names):
    strain = common_strain(frames)
    names = KEY_COLUMNS + ["S" + suffix for suffix in SUFFIXES]
    if strain:
        names += [strain + suffix for suffix in SUFFIXES]
    stream.write(",".join(names) + "\n")
    for step, frame in frames:
        blocks = blocks_of(frame.fieldOutputs["S"], position, instance_names)
        if strain:
            strain_blocks = list(blocks_of(frame.fieldOutputs[strain], position, instance_names))
            blocks = with_strain(blocks, iter(strain_blocks), strain, step)
        for block in blocks:
            write_block(stream, step, frame.description, block)


def write_block(stream, step, description, block):
    side = "point %d" % block.section_point if block.section_point else "solid"
    prefix = ",".join(quoted(text) for text in (step, description, block.instance, side))
    layout = prefix.replace("%", "%%") + ",%d,%d" + ",%.8e" * block.values.shape[1] + "\n"
    rows = np.column_stack([block.elements, block.nodes, block.values])
    stream.writelines(layout % tuple(row) for row in rows)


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
        write_whole(stem + "-mesh.inp", write_mesh, [(name, instances[name]) for name in instance_names])
        write_whole(stem + "-fields.csv", write_fields, frames, ELEMENT_NODAL, instance_names)
    finally:
        odb.close()


if __name__ == "__main__":
    main()
