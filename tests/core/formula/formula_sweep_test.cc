#include "hingerot/core/formula_sweep.h"

#include <gtest/gtest.h>

#include <cmath>
#include <map>

#include "core/support/formula_drawer.h"
#include "hingerot/core/errors.h"
#include "hingerot/core/rotation.h"
#include "tests/core/sweep/play.h"
#include "tests/support/heap_meter.h"

namespace hingerot {
namespace {

std::vector<Frame> PlayFormulas(const Sample& sample, const Schedule& schedule,
                                const Position& position = {}) {
  SweepOptions options;
  options.position = position;
  FormulaSweep sweep =
      FormulaSweep::Create({sample.width, sample.height}, sample.options, schedule, options)
          .value();
  const Canvas canvas = sweep.info().picture->layout.canvas;
  const size_t bytes = sample.pixel_bytes;
  const support::FormulaDrawer drawer = {
      sample.pixels.data(), sample.width,          sample.height, bytes,
      sample.fill.data(),   sample.options.border, canvas.width,  canvas.height};
  std::vector<Frame> frames;
  Bytes buffer(canvas.cells() * bytes);
  for (FormulaBatch batch; (batch = sweep.Next().value()).frames.frames > 0;) {
    EXPECT_EQ(batch.frames.first_index, position.done + frames.size());
    if (batch.formula) {
      EXPECT_TRUE(drawer.IsValid(*batch.formula));
      for (const int share : {0, 1}) drawer.Draw(*batch.formula, buffer.data(), share, 2);
    }
    for (size_t i = 0, at = 0; i < batch.frames.frames; ++i) {
      for (; at < batch.frames.ends[i]; ++at) {
        const Correction c = batch.corrections[at];
        std::memcpy(&buffer.at((size_t{1} * c.row * canvas.width + c.column) * bytes),
                    drawer.Source(c.source_column, c.source_row), bytes);
      }
      frames.push_back({AngleOf(batch.frames, i, canvas.lattice()), buffer, false, std::nullopt});
    }
    frames.back().position = batch.frames.position;
  }
  return frames;
}

void ExpectSame(std::span<const Frame> actual, std::span<const Frame> expected) {
  ASSERT_EQ(actual.size(), expected.size());
  for (size_t i = 0; i < actual.size(); ++i) {
    ASSERT_EQ(actual[i].angle.ToString(), expected[i].angle.ToString());
    ASSERT_TRUE(actual[i].bytes == expected[i].bytes) << actual[i].angle.ToString();
  }
}

// Layers mode has no formulas, so those samples become filled ones on the inner canvas.
void Suit(Sample& sample) {
  if (sample.options.mode != Mode::kLayers) return;
  sample.options = {.fill = sample.options.fill, .wide_fill = sample.options.wide_fill};
  if (std::min(sample.width, sample.height) > 2) sample.options.canvas = CanvasRule::kInner;
}

TEST(FormulaSweep, OneFrameEqualsTheModelAtTiesHingesAndFarCenters) {
  Chooser choose(1);
  for (int i = 0; i < 300; ++i) {
    Sample sample(choose, i % 10 == 0 ? 70 : 12, 100);
    Suit(sample);
    if (i % 3 == 0 && sample.options.mode == Mode::kFilled) {
      sample.options.center = {2 * choose.Between(-131000, 131000) + i % 2,
                               2 * choose.Between(-131000, 131000) + i % 2};
    }
    const Angle angle = choose.Any({choose.Between(1, 6), kLattices[i % 2]});
    const std::vector<Frame> frames = PlayFormulas(sample, {.from = angle});
    ASSERT_EQ(frames.size(), 1u);
    ASSERT_TRUE(frames[0].bytes ==
                sample.Expected(*PlanPicture(sample.view(), sample.options, angle), angle))
        << i << " " << angle.ToString();
  }
}

TEST(FormulaSweep, GivesTheFramesOfASweepAndResumesFromAnyPosition) {
  Chooser choose(2);
  for (int i = 0; i < 120; ++i) {
    Sample sample(choose, 10);
    Suit(sample);
    Schedule schedule;
    schedule.from = choose.Any(sample.disk());
    schedule.limit = choose.Between(1, 150);
    schedule.pace = EveryHinge{i % 4 == 0};
    if (i % 3 == 0) schedule.to = schedule.from.PlusQuarterTurns(-1);
    if (i % 5 == 0) schedule.pace = Frames{12};
    Sweep sweep = Sweep::OfPictures(sample.view(), sample.options, schedule).value();
    const std::vector<Frame> frames = PlayFormulas(sample, schedule);
    ExpectSame(frames, Play(sweep, sample.pixel_bytes));
    for (size_t done = 1; done <= std::min<size_t>(frames.size(), 8); ++done) {
      if (const std::optional<Position>& position = frames[done - 1].position) {
        const std::vector<Frame> rest = PlayFormulas(sample, schedule, *position);
        ExpectSame(rest, std::span(frames).subspan(done));
        if (!rest.empty())
          ExpectSame(PlayFormulas(sample, schedule, *rest[0].position), std::span(rest).subspan(1));
      }
    }
  }
}

TEST(FormulaSweep, GivesTheFramesOfASweepOnThinCanvasesAndAboutFarCenters) {
  const Center far = {-2 * kMaxCenterOffset, 2 * kMaxCenterOffset}, steppable = {-90001, 90001};
  const Schedule hinges = {A("0.0004"), A("1"), EveryHinge{true}, 6};
  const Schedule ties = {.from = A("30"), .pace = Stride{A("105")}, .limit = 2};
  const std::pair<PictureOptions, Schedule> cases[] = {
      {{.mode = Mode::kShear, .canvas = CanvasRule::kSame, .center = far}, {A("-0.0007")}},
      {{.mode = Mode::kShear, .canvas = CanvasRule::kSame, .center = steppable}, hinges},
      {{.mode = Mode::kShear, .size = Size{1, kMaxCanvasSide}}, {A("-135")}},
      {{.canvas = CanvasRule::kSame, .center = steppable, .border = Border::kReflect},
       {A("30"), A("29"), EveryHinge{true}, 6}},
      {{.center = far, .size = Size{kMaxCanvasSide, 1}, .border = Border::kWrap}, ties},
      {{.center = Center{1, 1}, .size = Size{2, 100000}, .border = Border::kSymmetric}, ties}};
  Chooser choose(3);
  Sample sample(choose, 1);
  sample.width = 13, sample.height = 9, sample.pixel_bytes = 1, sample.fill = {0};
  sample.pixels = choose.Bytes(size_t{13} * 9);
  for (const auto& one : cases) {
    SCOPED_TRACE(&one - cases);
    sample.options = one.first;
    Sweep sweep = Sweep::OfPictures(sample.view(), sample.options, one.second).value();
    const std::vector<Frame> frames = PlayFormulas(sample, one.second);
    ExpectSame(frames, Play(sweep, 1));
    EXPECT_LT(std::ranges::count(frames.back().bytes, 0), std::ssize(frames.back().bytes));
  }
}

TEST(FormulaSweep, GathersFramesOnAndPastHingesInOneBatch) {
  FormulaSweep sweep =
      FormulaSweep::Create({15, 15}, {}, {.pace = EveryHinge{true}, .limit = 101}).value();
  EXPECT_EQ(sweep.Next()->frames.frames, 1u);
  EXPECT_EQ(sweep.Next()->frames.frames, 100u);
}

// As a client computes it in doubles.
int32_t Evaluate(Formula::Form form, int32_t column, int32_t row) {
  const auto real = [](int64_t n) { return static_cast<double>(n); };
  const double sum =
      real(form.constant) + real(form.per_column) * column + real(form.per_row) * row;
  EXPECT_EQ(static_cast<int64_t>(sum), form.At(column, row));
  return static_cast<int32_t>(std::floor(sum / 0x1p32));
}

TEST(FormulaSweep, IsExactOnWholeLinesOfTheLargestImagesWithinItsMemory) {
  const PictureOptions far = {.center = Center{-262144, 262144}, .border = Border::kWrap};
  const PictureOptions wrap = {.border = Border::kWrap};
  for (const auto& [size, options, text] : {std::tuple{Size{65535, 65535}, wrap, "17"},
                                            {{65535, 65535}, wrap, "30.00000000000000000001"},
                                            {{65534, 65534}, wrap, "45"},
                                            {{65535, 1}, far, "133"},
                                            {{2, 65534}, wrap, "hinge:1,1,0+"}}) {
    const Angle angle = A(text);
    const testing::HeapMeter meter;
    FormulaSweep sweep = FormulaSweep::Create(size, options, {.from = angle}).value();
    const FormulaBatch batch = sweep.Next().value();
    EXPECT_LE(meter.peak_bytes(), sweep.info().memory_bytes);
    const Layout& layout = sweep.info().picture->layout;
    const Rotation back(-angle);
    // The middle row, and one that has a correction.
    const int32_t middle = layout.canvas.height / 2;
    for (const int32_t row :
         {middle, batch.corrections.empty() ? 0 : batch.corrections.back().row}) {
      std::map<int32_t, HalfPoint> corrected;
      for (const Correction& c : batch.corrections) {
        if (c.row == row)
          corrected[c.column] = layout.source.PointAt(c.source_column, c.source_row);
      }
      for (int32_t column = 0; column < layout.canvas.width; ++column) {
        const HalfPoint source =
            corrected.contains(column)
                ? corrected[column]
                : layout.source.PointAt(Evaluate(batch.formula->column, column, row),
                                        Evaluate(batch.formula->row, column, row));
        ASSERT_TRUE(source == back.Map(layout.canvas.PointAt(column, row)))
            << text << " " << column << "," << row;
      }
    }
  }
}

TEST(FormulaSweep, RefusesLayersAndAVastCanvas) {
  EXPECT_EQ(FaultOf(FormulaSweep::Create({9, 9}, {.mode = Mode::kLayers}, {}).status()).field,
            "mode");
  EXPECT_EQ(
      FaultOf(FormulaSweep::Create({9, 9}, {.size = Size{500000, 500000}}, {}).status()).reason,
      reasons::kTooLarge);
}

}  // namespace
}  // namespace hingerot
