// Finds, follows, cancels and decodes the cells of one carrier, a segment at a time.
#pragma once

#include <list>

#include "tools/scan/cancel/cell_replica.h"
#include "tools/scan/decode/cell_decoder.h"
#include "tools/scan/survey/pilot_survey.h"

namespace utralab {

class SegmentScanner {
 public:
  struct Config {
    CellConfig pilots;  ///< Only pilot_code and pilot_gain count.
    float least_ec_io = 0;
    bool cancel = true;
    std::vector<int> codes_without_sch{};
  };

  explicit SegmentScanner(Config config) : config_(std::move(config)) {}

  /// Segments may overlap. Slots that end after `decode_end` are left to the next one.
  void scan(const Segment& segment, SampleTime decode_end);

  /// Times and frequencies are the stream's. Strongest first.
  std::vector<ScannedCell> finish();

 private:
  struct Track {
    explicit Track(const CellModel& its_model) : model(its_model), decoder(model.config) {}

    CellModel model;
    bool heard = false;                  ///< In this segment.
    std::optional<CellReplica> replica;  ///< What is now subtracted from the residual.
    CellDecoder decoder;

    // Over the whole recording:
    double frame_start_sample = 0;
    MeasuredProfile profile;
    double io = 0;
    double slots = 0;
    double frequency_sum_hz = 0;
    double clock_error_sum = 0;
  };

  std::vector<Track*> heard_tracks();
  void measure(Track& track, const Segment& segment);
  static void record(Track& track, const PilotSurvey& survey);
  /// Looks in `searched`, which may be the residual. True if it added a cell.
  bool search(const Segment& searched, const Segment& segment);
  bool acquire(const FoundCell& found, SampleTime found_from, const Segment& segment);
  /// Receives the cell without the others' replicas, and renews its own if asked.
  static void pass(Track& track, const Segment& residual, bool cancel,
                   std::optional<SampleTime> decode_end);

  Config config_;
  std::list<Track> tracks_;
  int segments_since_search_ = 0;
  SignalBuffer residual_;
};

}  // namespace utralab
