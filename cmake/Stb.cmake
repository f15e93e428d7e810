# Defines hingerot_stb: the headers under stb/, with the code of stb_image.

# conda-forge has no stb, so a build that otherwise ignores the system takes its headers.
find_path(HINGEROT_STB_HEADERS stb_image.h PATHS /usr/include PATH_SUFFIXES stb)
if(NOT HINGEROT_STB_HEADERS)
  message(FATAL_ERROR "The hingerot command needs stb_image.h and stb_easy_font.h. Install "
                      "libstb-dev, stb-devel or stb, or name their folder with "
                      "-DHINGEROT_STB_HEADERS=FOLDER.")
endif()
# The link keeps the folder's neighbors off the include path.
set(stb_dir ${PROJECT_BINARY_DIR}/stb)
file(MAKE_DIRECTORY ${stb_dir})
file(CREATE_LINK ${HINGEROT_STB_HEADERS} ${stb_dir}/stb SYMBOLIC)

find_library(HINGEROT_STB_LIBRARY stb)
if(HINGEROT_STB_LIBRARY)
  add_library(hingerot_stb INTERFACE)
  target_link_libraries(hingerot_stb INTERFACE ${HINGEROT_STB_LIBRARY})
else()
  file(CONFIGURE OUTPUT ${stb_dir}/stb_image.c CONTENT "#include \"stb/stb_image.h\"\n")
  add_library(hingerot_stb STATIC ${stb_dir}/stb_image.c)
  target_compile_definitions(hingerot_stb PRIVATE STB_IMAGE_IMPLEMENTATION STBI_ONLY_BMP)
  target_compile_options(hingerot_stb PRIVATE -w)
endif()
target_include_directories(hingerot_stb SYSTEM INTERFACE ${stb_dir})
