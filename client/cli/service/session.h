// A command's way to the service: a server at an address, or one inside this process.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/options/option.h"
#include "hingerot/client/client.h"
#include "hingerot/client/options.h"

namespace hingerot::cli {

class Session {
 public:
  Session();

  // The options that every command takes. They store their values in the session.
  std::vector<Option> Options();

  // The first call reads the credentials, or starts the service in this process.
  absl::StatusOr<client::Client> Connect();

  // For a call that starts now: the deadline of --timeout, and cancellation by Ctrl-C.
  client::CallOptions call_options() const;

  const client::Canceller& canceller() const { return canceller_; }

  bool is_in_process() const { return connection_.address.empty(); }
  // Whether responses stay on this machine.
  bool is_local() const;

 private:
  absl::StatusOr<client::Client> MakeClient();

  client::ConnectionOptions connection_;
  double connect_seconds_;
  double timeout_seconds_ = 0;
  uint32_t retries_;
  client::Canceller canceller_;
  std::shared_ptr<void> local_server_;
  std::optional<client::Client> client_;
};

}  // namespace hingerot::cli
