#include "server/transport/secrets.h"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "hingerot/core/status_macros.h"

namespace hingerot::server {
namespace {

absl::Status CheckTogether(const SecretPaths& paths) {
  const bool cert = !paths.tls_cert.empty();
  const bool key = !paths.tls_key.empty();
  if (cert && !key) return absl::InvalidArgumentError("--tls-cert needs --tls-key");
  if (key && !cert) return absl::InvalidArgumentError("--tls-key needs --tls-cert");
  if (!cert && !paths.tls_client_ca.empty()) {
    return absl::InvalidArgumentError("--tls-client-ca needs --tls-cert and --tls-key");
  }
  return absl::OkStatus();
}

std::chrono::sys_seconds Now() {
  return std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now());
}

}  // namespace

absl::Status Secrets::Load(const SecretPaths& paths) {
  HINGEROT_RETURN_IF_ERROR(CheckTogether(paths));
  const std::lock_guard lock(groups_mutex_);
  if (!paths.tls_cert.empty()) {
    groups_.push_back({"certificates",
                       {{"TLS certificate", paths.tls_cert},
                        {"TLS key", paths.tls_key},
                        {"client CA", paths.tls_client_ca}},
                       &Secrets::AdoptTls});
  }
  if (!paths.tokens.empty()) {
    groups_.push_back({"tokens", {{"token file", paths.tokens}}, &Secrets::AdoptTokens});
  }
  for (Group& group : groups_) {
    for (size_t i = 0; i < group.files.size(); ++i) {
      SecretFile& file = group.files[i];
      if (file.path.empty()) continue;
      HINGEROT_RETURN_IF_ERROR(file.Read());
      if (std::error_code ignored; !std::filesystem::is_regular_file(file.path, ignored)) continue;
      group.rereadable.push_back(i);
      group.tried.push_back(file.text);
    }
    HINGEROT_RETURN_IF_ERROR((this->*group.adopt)(group));
  }
  return absl::OkStatus();
}

std::vector<Reloaded> Secrets::Reload(bool forced) {
  const std::lock_guard lock(groups_mutex_);
  std::vector<Reloaded> outcomes;
  for (Group& group : groups_) {
    absl::Status status;
    std::vector<std::string> found;
    for (const size_t i : group.rereadable) {
      const absl::Status read = group.files[i].Read();
      found.push_back(read.ok() ? group.files[i].text : read.ToString());
      status.Update(read);
    }
    const bool settled = std::exchange(group.seen, found) == found;
    const bool due = found != group.tried || (group.try_again && *group.try_again <= Now());
    if (found.empty() || !(forced || (settled && due))) continue;
    group.try_again.reset();
    group.tried = std::move(found);
    outcomes.push_back({group.name, status.ok() ? (this->*group.adopt)(group) : status});
  }
  return outcomes;
}

std::shared_ptr<const TlsFiles> Secrets::tls() const {
  const std::lock_guard lock(mutex_);
  return tls_;
}

std::shared_ptr<const Tokens> Secrets::tokens() const {
  const std::lock_guard lock(mutex_);
  return tokens_;
}

absl::Status Secrets::AdoptTls(Group& group) {
  const std::vector<SecretFile>& files = group.files;
  HINGEROT_ASSIGN_OR_RETURN(TlsFiles parsed, ParseTlsFiles(files[0], files[1], files[2]));
  const std::chrono::sys_seconds now = Now();
  const std::lock_guard lock(mutex_);
  if (tls_ && tls_->start <= now && now < tls_->expiry) {
    if (parsed.expiry <= now) return files[0].Unusable("it has expired");
    if (parsed.start > now) {
      group.try_again = std::min(parsed.start, tls_->expiry);
      return files[0].Unusable("it is not valid yet, and will be used once it is");
    }
  }
  tls_ = std::make_shared<TlsFiles>(std::move(parsed));
  return absl::OkStatus();
}

absl::Status Secrets::AdoptTokens(Group& group) {
  HINGEROT_ASSIGN_OR_RETURN(Tokens parsed, Tokens::Parse(group.files[0]));
  const std::lock_guard lock(mutex_);
  tokens_ = std::make_shared<Tokens>(std::move(parsed));
  return absl::OkStatus();
}

}  // namespace hingerot::server
