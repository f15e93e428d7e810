target_sources(hingerot_core PRIVATE
  layered_image.cc
  picture.cc
  state.cc
)
