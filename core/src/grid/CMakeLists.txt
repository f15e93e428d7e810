target_sources(hingerot_core PRIVATE
  image.cc
  inner_canvas.cc
)
