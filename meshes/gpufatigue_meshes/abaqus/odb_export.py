"""Write the mesh and the stress and strain of an .odb as files that gpufatigue reads.

    abaqus python odb_export.py JOB.odb [--step NAME]... [--instance NAME]... [--every N]

This gives JOB-mesh.inp and JOB-fields.csv. Values are element-nodal and unaveraged, so bodies and shell faces stay
apart. It is written for Python 2.7 and 3, and tested on a stand-in for odbAccess; it has not run inside Abaqus.
"""

from __future__ import print_function

import argparse
import os
import sys

import numpy as np

SUFFIXES = ("11", "22", "33", "12", "13", "23")


def write_mesh(stream, instances):
    stream.write("*Heading\nMesh in assembly coordinates\n")
    for name, instance in instances:
        stream.write('*Part, name="%s"\n*Node\n' % name)
        for node in instance.nodes:
            stream.write("%d, %s\n" % (node.label, ", ".join("%.9g" % value for value in node.coordinates)))
        kind = None
        for element in instance.elements:
            if str(element.type) != kind:
                kind = str(element.type)
                stream.write("*Element, type=%s\n" % kind)
            stream.write("%d, %s\n" % (element.label, ", ".join("%d" % node for node in element.connectivity)))
        for set_name in instance.nodeSets.keys():
            stream.write('*Nset, nset="%s"\n' % set_name)
            stream.write("".join("%d\n" % node.label for node in instance.nodeSets[set_name].nodes))
        stream.write("*End Part\n")
    stream.write("*Assembly, name=Assembly\n")
    for name, _ in instances:
        stream.write('*Instance, name="%s", part="%s"\n*End Instance\n' % (name, name))
    stream.write("*End Assembly\n")


def blocks(field, position, wanted):
    """Yield instance, section point, element labels, node labels and six columns for each bulk data block."""
    for block in field.getSubset(position=position).bulkDataBlocks:
        if block.instance is None or block.instance.name not in wanted:
            continue
        data, nodes, elements = np.asarray(block.data), np.asarray(block.nodeLabels), np.asarray(block.elementLabels)
        values = np.zeros((len(data), 6))  # a component that an element type lacks is zero in that element
        for column, label in enumerate(block.componentLabels):
            values[:, SUFFIXES.index(label[-2:])] = data[:, column]
        section = block.sectionPoint.number if block.sectionPoint is not None else 0
        yield block.instance.name, section, np.repeat(elements, len(data) // len(elements)), nodes, values


def quoted(text):
    return '"%s"' % str(text).replace('"', '""')


def write_fields(stream, frames, position, wanted):
    strain = next((key for key in ("LE", "E") if all(key in frame.fieldOutputs.keys() for _, frame in frames)), None)
    names = ["S" + suffix for suffix in SUFFIXES] + ([strain + suffix for suffix in SUFFIXES] if strain else [])
    stream.write(
        ",".join(["Step", "Frame", "Part Instance Name", "Section Point", "Element Label", "Node Label"] + names) + "\n"
    )
    for step, frame in frames:
        strains = list(blocks(frame.fieldOutputs[strain], position, wanted)) if strain else []
        for index, (instance, section, elements, nodes, values) in enumerate(
            blocks(frame.fieldOutputs["S"], position, wanted)
        ):
            if strain:
                other = strains[index] if index < len(strains) else None
                if other is None or other[:2] != (instance, section) or not np.array_equal(other[3], nodes):
                    sys.exit(
                        "S and %s cover different regions in step %s: request both for the same set." % (strain, step)
                    )
                values = np.hstack([values, other[4]])
            prefix = ",".join(
                [
                    quoted(step),
                    quoted(frame.description),
                    quoted(instance),
                    quoted("point %d" % section if section else "solid"),
                ]
            )
            layout = prefix.replace("%", "%%") + ",%d,%d" + ",%.8e" * values.shape[1] + "\n"
            stream.writelines(layout % tuple(row) for row in np.column_stack([elements, nodes, values]))


def write_whole(path, writer, *arguments):
    with open(path + ".part", "w") as stream:
        writer(stream, *arguments)
    if os.path.exists(path):
        os.remove(path)
    os.rename(path + ".part", path)
    print("wrote " + path)


def main():
    from abaqusConstants import ELEMENT_NODAL
    from odbAccess import openOdb

    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("odb")
    parser.add_argument("--step", action="append")
    parser.add_argument("--instance", action="append")
    parser.add_argument("--every", type=int, default=1)
    options = parser.parse_args()
    odb = openOdb(options.odb, readOnly=True)
    try:
        for given, known in ((options.step, odb.steps.keys()), (options.instance, odb.rootAssembly.instances.keys())):
            for name in given or []:
                if name not in known:
                    sys.exit("%s has no %r. It has: %s" % (options.odb, name, ", ".join(known)))
        wanted = options.instance or list(odb.rootAssembly.instances.keys())
        frames = []
        for step in options.step or odb.steps.keys():
            own = odb.steps[step].frames
            chosen = [k for k in range(len(own)) if k % options.every == 0 or k == len(own) - 1]
            frames += [(step, own[k]) for k in chosen if "S" in own[k].fieldOutputs.keys()]
        if not frames:
            sys.exit("%s has no stress output: request S as field output." % options.odb)
        stem = os.path.splitext(options.odb)[0]
        write_whole(stem + "-mesh.inp", write_mesh, [(name, odb.rootAssembly.instances[name]) for name in wanted])
        write_whole(stem + "-fields.csv", write_fields, frames, ELEMENT_NODAL, wanted)
    finally:
        odb.close()


if __name__ == "__main__":
    main()
