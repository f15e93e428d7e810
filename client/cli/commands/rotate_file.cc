#include "client/cli/commands/rotate_file.h"

#include <algorithm>
#include <span>
#include <tuple>

#include "client/cli/options/paths.h"
#include "client/cli/service/results.h"
#include "client/cli/terminal/errors.h"
#include "client/cli/terminal/interrupt.h"
#include "client/cli/terminal/progress_bar.h"
#include "client/files/os/name_pattern.h"
#include "client/files/pixels/metadata.h"
#include "client/files/tags/tags.h"

namespace hingerot::cli {
namespace {

// Pages that are alike share a call, up to so many bytes each way and so many pages.
constexpr size_t kCallBytes = size_t{2} << 20;
constexpr size_t kCallPages = 256;

auto KindOf(const Page& page) {
  const files::PictureInfo& info = page.picture.info;
  return std::tuple(info.width, info.height, info.channels, info.sample_type, page.fill);
}

class FileRotator {
 public:
  FileRotator(const Job& job, const PictureOptions& options, Session& session, Source source)
      : job_(job),
        options_(options),
        session_(session),
        source_(std::move(source)),
        sinks_(job.output, job.second_layer) {}

  absl::Status Run(NoteList& notes) {
    HINGEROT_RETURN_IF_ERROR(job_.to_state        ? TurnIntoState()
                             : source_.is_state() ? DrawState()
                                                  : TurnPictures());
    notes.Add(InputName(job_.input), source_.notes);
    sinks_.AddNotesTo(notes);
    return absl::OkStatus();
  }

 private:
  absl::Status TurnIntoState() {
    if (source_.is_state() && options_.strips()) {
      return UsageError("--strip cannot change a state; give it when drawing the state");
    }
    HINGEROT_ASSIGN_OR_RETURN(Page page, options_.ReadOne(source_, session_, "a state"));
    HINGEROT_RETURN_IF_ERROR(options_.Approve(source_, job_.output, {}));
    v1::RotateRequest request = MakeRequest(page);
    request.set_return_state(true);
    if (!source_.is_state()) {
      request.mutable_image()->set_metadata(files::EncodeMetadata(page.picture.info.metadata));
    }
    const absl::StatusOr<client::Rotated> state = Call(std::move(request), Page());
    if (!state.ok()) return Explain(state.status());
    if (options_.chooses_view()) {
      source_.notes.Add(
          "a state keeps no --mode or --canvas, nor --size or --border; give them when drawing it");
    }
    return files::WriteBytes(job_.output, state->data);
  }

  absl::Status DrawState() {
    HINGEROT_ASSIGN_OR_RETURN(Page page, options_.ReadOne(source_, session_, "a state"));
    HINGEROT_RETURN_IF_ERROR(sinks_.Open(options_.sink_options(source_)));
    HINGEROT_RETURN_IF_ERROR(Turn({&page, 1}));
    return sinks_.Finish();
  }

  absl::Status TurnPictures() {
    files::SinkOptions sink = options_.sink_options(source_);
    // Without --pages all, a name such as my%20draft.tif must mean the same for any input.
    sink.takes_number = options_.asks_all_pages() && !job_.into_folder;
    HINGEROT_ASSIGN_OR_RETURN(const files::Format* format,
                              files::ChooseFormat(job_.output, sink.write));
    const bool all = options_.TakesAllPages(source_, *format);
    const absl::StatusOr<files::NamePattern> pattern = files::NamePattern::Parse(job_.output);
    const bool numbered = sink.takes_number && pattern.ok() && pattern->numbered();
    // A page that gets a file of its own must not describe the others.
    const bool whole = all && (!numbered || source_.format->paging == files::Paging::kAnimation);
    HINGEROT_ASSIGN_OR_RETURN(files::PageReader reader,
                              options_.OpenPages(source_, {.all_pages = whole}));
    const files::Contents& contents = reader.contents();
    if (!all || (contents.pages == 1 && !numbered)) {
      HINGEROT_ASSIGN_OR_RETURN(const uint64_t page,
                                options_.ChoosePage(source_, reader, "--pages chooses others"));
      HINGEROT_RETURN_IF_ERROR(sinks_.Open(sink));
      return TurnPages(reader, page, page + 1);
    }
    const bool drops_poster = contents.has_poster && format != source_.format && !numbered;
    if (drops_poster) {
      source_.notes.Add("the still picture that stands in for the animation is dropped",
                        files::Loss::kPages);
    }
    const uint64_t first = drops_poster ? 1 : 0;
    sink.series = {.count = contents.pages - first,
                   .plays = contents.plays.value_or(0),
                   .has_poster = contents.has_poster && !drops_poster};
    HINGEROT_RETURN_IF_ERROR(sinks_.Open(sink));
    return TurnPages(reader, first, contents.pages);
  }

  absl::Status TurnPages(files::PageReader& reader, uint64_t first, uint64_t end) {
    const bool many = end - first > 1;
    std::optional<ProgressBar> progress;
    if (many && !job_.into_folder) progress.emplace(static_cast<double>(end - first), "pages");
    std::vector<Page> waiting;
    decltype(KindOf(Page())) kind;
    const auto flush = [&] {
      std::vector<Page> pages = std::exchange(waiting, {});
      return pages.empty() ? absl::OkStatus() : Turn(pages);
    };
    for (uint64_t number = first; number < end; ++number) {
      HINGEROT_RETURN_IF_ERROR(CheckInterrupt());
      HINGEROT_ASSIGN_OR_RETURN(Page page, options_.ReadPage(source_, reader, number, many));
      if (KindOf(page) != kind) {
        HINGEROT_RETURN_IF_ERROR(flush());
        kind = KindOf(page);
        pages_in_call_ = 1;  // Until the size of their answer is known.
      }
      waiting.push_back(std::move(page));
      if (waiting.size() >= pages_in_call_) HINGEROT_RETURN_IF_ERROR(flush());
      if (progress) progress->Update(static_cast<double>(number - first));
    }
    HINGEROT_RETURN_IF_ERROR(flush());
    return sinks_.Finish();
  }

  // Turns pages that are alike, and writes them.
  absl::Status Turn(std::span<Page> pages) {
    const absl::StatusOr<client::Rotated> answer =
        Call(pages.size() == 1 ? MakeRequest(pages[0]) : MakeRequest(pages), pages[0]);
    // One such page has been turned already. So the server knows no planes, or has a low limit.
    if (pages.size() > 1 &&
        (absl::IsInvalidArgument(answer.status()) || absl::IsOutOfRange(answer.status()))) {
      shares_calls_ = false;
      for (Page& page : pages) HINGEROT_RETURN_IF_ERROR(Turn({&page, 1}));
      return absl::OkStatus();
    }
    if (!answer.ok()) return Explain(answer.status());
    const size_t bytes = answer->data.size() / pages.size();
    const size_t fitting = kCallBytes / std::max(bytes, pages[0].picture.info.bytes());
    pages_in_call_ = std::clamp<size_t>(fitting, 1, shares_calls_ ? kCallPages : 1);
    for (size_t i = 0; i < pages.size(); ++i) {
      HINGEROT_RETURN_IF_ERROR(Describe(pages[i], *answer));
      HINGEROT_RETURN_IF_ERROR(sinks_.Write(std::string_view(answer->data).substr(i * bytes, bytes),
                                            pages[i].picture.seconds));
    }
    return absl::OkStatus();
  }

  absl::Status Describe(const Page& page, const client::Rotated& answer) {
    HINGEROT_ASSIGN_OR_RETURN(files::PictureInfo info,
                              options_.Describe(source_, page, answer.picture, answer.metadata));
    const files::Turn turn = {
        answer.result.degrees(), answer.picture.center().column(), answer.picture.center().row(),
        [&](int width, int height) { return CanvasFor(width, height, answer.result.angle()); }};
    HINGEROT_RETURN_IF_ERROR(files::TurnTags(turn, info, source_.notes));
    if (!turn.keeps_grid()) options_.NoteOpaqueFill(source_, info, answer.picture);
    return options_.AdviseSmaller(sinks_.Describe(info));
  }

  // Only the service knows geometry, so it gets a blank picture of that size.
  absl::StatusOr<std::pair<int, int>> CanvasFor(int width, int height, const std::string& angle) {
    Page blank = {{{width, height, 1, files::SampleType::kUint8, {}}, ""}, ""};
    const absl::Status size =
        files::CheckSize(width, height, 1, files::SampleType::kUint8, files::kDefaultMaxBytes);
    if (!size.ok()) return About(InputName(job_.input) + ": in its OME description", size);
    blank.picture.pixels.resize(blank.picture.info.bytes());
    v1::StreamFramesRequest request;
    *request.mutable_image() = ToImage({blank.picture.info, std::move(blank.picture.pixels)});
    *request.mutable_options() = options_.ToProto();
    request.mutable_schedule()->mutable_from_angle()->set_text(angle);
    HINGEROT_ASSIGN_OR_RETURN(const client::Client client, session_.Connect());
    const absl::StatusOr<client::FrameStream> stream =
        client.StreamFrames(std::move(request), options_.call_options(session_, blank));
    if (!stream.ok()) return Explain(stream.status());
    return std::pair<int, int>(stream->picture().width(), stream->picture().height());
  }

  v1::RotateRequest MakeRequest(Page& page) {
    v1::RotateRequest request;
    options_.MoveInto(source_, page, request);
    request.mutable_angle()->set_text(job_.angle);
    request.set_absolute(job_.absolute);
    return request;
  }

  // The pages keep their pixels.
  v1::RotateRequest MakeRequest(std::span<const Page> pages) {
    Page planes = {{pages[0].picture.info, ""}, pages[0].fill};
    planes.picture.pixels.reserve(pages.size() * planes.picture.info.bytes());
    for (const Page& page : pages) planes.picture.pixels += page.picture.pixels;
    v1::RotateRequest request = MakeRequest(planes);
    request.mutable_image()->set_planes(static_cast<uint32_t>(pages.size()));
    return request;
  }

  absl::StatusOr<client::Rotated> Call(v1::RotateRequest request, const Page& page) {
    HINGEROT_ASSIGN_OR_RETURN(const client::Client client, session_.Connect());
    absl::StatusOr<client::Rotated> answer =
        client.Rotate(std::move(request), options_.call_options(session_, page));
    if (answer.ok()) NoteErrorBound(answer->result.error_bound_degrees(), source_.notes);
    return answer;
  }

  absl::Status Explain(const absl::Status& failed_call) const {
    if (job_.angle_place.empty() || FaultOf(failed_call).field != "angle") {
      return options_.Explain(source_, failed_call);
    }
    return absl::InvalidArgumentError(absl::StrCat(job_.angle_place, ": ", failed_call.message()));
  }

  const Job& job_;
  const PictureOptions& options_;
  Session& session_;
  Source source_;
  LayerSinks sinks_;
  size_t pages_in_call_ = 1;
  bool shares_calls_ = true;
};

}  // namespace

absl::Status RotateFile(const Job& job, const PictureOptions& options, Session& session,
                        NoteList& notes) {
  HINGEROT_ASSIGN_OR_RETURN(Source source, Source::Open(job.input));
  HINGEROT_RETURN_IF_ERROR(session.Connect().status());
  return FileRotator(job, options, session, std::move(source)).Run(notes);
}

}  // namespace hingerot::cli
