# Current compilers and libraries from conda-forge, for any Linux. scripts/with-current reads this
# file, and the container is built from it. The bounds are the oldest versions that count as
# current; scripts/packages.txt has the oldest that work.
name: hingerot
channels: [conda-forge]
dependencies:
  - binutils
  - c-compiler
  - ccache
  - cmake
  - cxx-compiler
  - ninja
  - pkg-config
  # The core
  - gmp
  - libabseil >=20260526
  - libhwy >=1.4
  - mpfr
  - zlib
  # The server and the client
  - cli11 >=2.7
  - libboost-devel
  - libgrpc >=1.83
  - libprotobuf >=7.35
  - openssl
  - prometheus-cpp
  - spdlog >=1.17
  # The command's codecs. It also needs the headers of stb, which the system must supply.
  - giflib
  - isa-l
  - libjpeg-turbo
  - libpng
  - libtiff
  - libwebp
  - netpbm
  # The Python package
  - numpy
  - pybind11
  - python
  # The tests
  - grpcio
  - gtest
  - mypy
  - pillow
  - protobuf
  - pytest
  - pyyaml
  - scipy
  - tifffile >=2023
  - selenium
