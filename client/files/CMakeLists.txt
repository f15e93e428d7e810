pkg_check_modules(hingerot_codecs REQUIRED IMPORTED_TARGET
  libexif libisal libjpeg libpng libtiff-4>=4.5 libwebp libwebpdemux libwebpmux zlib)
# Upstream, these two come without pkg-config files.
find_package(GIF 5.1 REQUIRED)
find_library(HINGEROT_NETPBM NAMES netpbm libnetpbm.so.11 REQUIRED)

add_library(hingerot_files STATIC
  base/bytes.cc
  base/text.cc
  codecs/bmp.cc
  codecs/decode.cc
  codecs/gif_decode.cc
  codecs/gif_encode.cc
  codecs/jpeg.cc
  codecs/npy.cc
  codecs/png_decode.cc
  codecs/png_encode.cc
  codecs/pnm.cc
  codecs/quantize.cc
  codecs/tiff_decode.cc
  codecs/tiff_encode.cc
  codecs/tiff_file.cc
  codecs/webp.cc
  pixels/convert.cc
  pixels/fill.cc
  codecs/formats.cc
  sinks/frame_sink.cc
  pixels/metadata.cc
  os/name_pattern.cc
  os/output_file.cc
  pixels/picture.cc
  os/process.cc
  read.cc
  sinks/sinks.cc
  sinks/video.cc
  write.cc
)
# From the core it takes only the status macros, which need no library.
target_include_directories(hingerot_files
  PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/core/include)
target_link_libraries(hingerot_files
  PUBLIC absl::status absl::statusor absl::strings
  PRIVATE absl::cord PkgConfig::hingerot_codecs GIF::GIF ${HINGEROT_NETPBM} hingerot_stb
          Threads::Threads)
# GCC vectorizes these loops over every pixel only at -O3.
set_source_files_properties(codecs/png_encode.cc pixels/convert.cc base/bytes.cc PROPERTIES COMPILE_OPTIONS -O3)
