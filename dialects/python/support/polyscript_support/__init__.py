"""The parts of the support module, one subject a file.

polyscript joins the parts into one file, and leaves out what its scripts do not reach:

- a top-level definition, or a member of a class, that nothing mentions
  (`vars` of a class mentions all its members);
- an `if` that begins by testing a member which is false and which nothing else mentions;
- a statement under a comment such as `# With capture:`, unless something else mentions
  that name.

So each top-level name is unique across the parts, a part imports another only by
`from .part import name`, and an object such as `term` goes by no other name.
"""
