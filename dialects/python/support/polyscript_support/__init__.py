"""The parts of the support module, one subject a file.

polyscript joins the parts that a script needs into one file. So each top-level name is
unique across the parts, and a part imports another only by `from .part import name`.
"""
