#include "server/transport/secrets.h"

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
    HINGEROT_RETURN_IF_ERROR((this->*group.adopt)(group.files));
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
    if (found.empty() || !(forced || (settled && found != group.tried))) continue;
    group.tried = std::move(found);
    outcomes.push_back({group.name, status.ok() ? (this->*group.adopt)(group.files) : status});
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

absl::Status Secrets::AdoptTls(const std::vector<SecretFile>& files) {
  HINGEROT_ASSIGN_OR_RETURN(TlsFiles parsed, ParseTlsFiles(files[0], files[1], files[2]));
  const auto now = std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now());
  const std::lock_guard lock(mutex_);
  if (tls_ && tls_->expiry > now && parsed.expiry <= now) {
    return files[0].Unusable("it has expired");
  }
  tls_ = std::make_shared<TlsFiles>(std::move(parsed));
  return absl::OkStatus();
}

absl::Status Secrets::AdoptTokens(const std::vector<SecretFile>& files) {
  HINGEROT_ASSIGN_OR_RETURN(Tokens parsed, Tokens::Parse(files[0]));
  const std::lock_guard lock(mutex_);
  tokens_ = std::make_shared<Tokens>(std::move(parsed));
  return absl::OkStatus();
}

}  // namespace hingerot::server
