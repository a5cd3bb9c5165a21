"""Sets with shapes and trunks.

A **copy** is a body as it is placed in the whole set. Copies that are apart are streamed, and those
that touch are united, with a neck wherever they would hold by too little.
"""
