from Cython.Build import cythonize
from setuptools import Extension, setup

import triterm

setup(ext_modules=cythonize([Extension("sweep", ["sweep.pyx"], include_dirs=[triterm.get_include()])]))
