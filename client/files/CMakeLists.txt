pkg_check_modules(hingerot_codecs REQUIRED IMPORTED_TARGET
  libisal libjpeg libpng libtiff-4>=4.5 libwebp libwebpdemux zlib)
# Upstream, these two come without pkg-config files.
find_package(GIF 5.1 REQUIRED)
find_library(HINGEROT_NETPBM NAMES netpbm libnetpbm.so.11 REQUIRED)

add_library(hingerot_files STATIC
  base/bytes.cc
  base/text.cc
  codecs/bmp/decode.cc
  codecs/bmp/encode.cc
  codecs/decode.cc
  codecs/formats.cc
  codecs/gif/blocks.cc
  codecs/gif/decode.cc
  codecs/gif/encode.cc
  codecs/gif/quantize.cc
  codecs/jpeg/jpeg.cc
  codecs/jpeg/segments.cc
  codecs/npy/decode.cc
  codecs/npy/encode.cc
  codecs/npy/header.cc
  codecs/png/decode.cc
  codecs/png/encode.cc
  codecs/png/pieces.cc
  codecs/png/still.cc
  codecs/pnm.cc
  codecs/tiff/decode.cc
  codecs/tiff/encode.cc
  codecs/tiff/libtiff.cc
  codecs/tiff/page.cc
  codecs/tiff/strips.cc
  codecs/video.cc
  codecs/webp/decode.cc
  codecs/webp/encode.cc
  os/input_file.cc
  os/name_pattern.cc
  os/output_file.cc
  os/process.cc
  pixels/array_layout.cc
  pixels/convert.cc
  pixels/fill.cc
  pixels/metadata.cc
  pixels/picture.cc
  pixels/upright.cc
  read.cc
  sinks/file_sink.cc
  sinks/sink.cc
  tags/description.cc
  tags/directory.cc
  tags/exif.cc
  tags/geo.cc
  tags/markup.cc
  tags/photoshop.cc
  tags/png_chunks.cc
  tags/tags.cc
  tags/tiff_tags.cc
  tags/xmp.cc
  write.cc
)
# From the core it takes only headers that need no library.
target_include_directories(hingerot_files
  PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/core/include)
target_link_libraries(hingerot_files
  PUBLIC absl::status absl::statusor absl::strings
  PRIVATE absl::cord PkgConfig::hingerot_codecs GIF::GIF ${HINGEROT_NETPBM} hingerot_stb
          Threads::Threads)
# GCC vectorizes these loops over every pixel only at -O3.
set_source_files_properties(base/bytes.cc codecs/png/pieces.cc pixels/convert.cc
   PROPERTIES COMPILE_OPTIONS -O3)
