target_sources(hingerot_core PRIVATE
  layered_image.cc
  picture.cc
  points.cc
  state.cc
)
