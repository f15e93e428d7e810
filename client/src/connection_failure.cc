#include "client/src/connection_failure.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509.h>

#include <algorithm>
#include <ctime>
#include <initializer_list>
#include <memory>
#include <vector>

namespace hingerot::client::internal {
namespace {

std::string Utc(const ASN1_TIME* time) {
  std::tm parts{};
  char text[64] = "";
  ASN1_TIME_to_tm(time, &parts);
  std::strftime(text, sizeof text, "%F at %T UTC", &parts);
  return text;
}

// For each certificate, what is wrong with its dates, or "".
std::vector<std::string> DateFaults(const std::string& pem) {
  const std::unique_ptr<BIO, decltype(&BIO_free)> input(
      BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_free);
  const std::time_t now = std::time(nullptr);
  std::vector<std::string> faults;
  while (X509* const certificate = PEM_read_bio_X509(input.get(), nullptr, nullptr, nullptr)) {
    const ASN1_TIME* const start = X509_get0_notBefore(certificate);
    const ASN1_TIME* const end = X509_get0_notAfter(certificate);
    std::string& fault = faults.emplace_back();
    if (ASN1_TIME_cmp_time_t(start, now) == 1) fault = "is not valid until " + Utc(start);
    if (ASN1_TIME_cmp_time_t(end, now) == -1) fault = "expired on " + Utc(end);
    X509_free(certificate);
  }
  ERR_clear_error();  // Reading always ends with one.
  return faults;
}

// A chain needs all of its certificates.
std::string ChainFault(const std::string& name, const std::string& pem) {
  const std::vector<std::string> faults = DateFaults(pem);
  for (size_t i = 0; i < faults.size(); ++i) {
    if (!faults[i].empty()) return (i == 0 ? "" : "an issuer of ") + name + " " + faults[i];
  }
  return "";
}

// Any one of the trusted certificates may be the one that matters.
std::string TrustFault(const std::string& pem) {
  const std::vector<std::string> faults = DateFaults(pem);
  if (faults.empty() || std::ranges::count(faults, "") > 0) return "";
  return "the certificate in the CA file " + faults.back();
}

}  // namespace

std::string ExplainFailure(std::string_view account, const Credentials& credentials,
                           const std::function<std::string()>& server_chain) {
  const auto says = [&](std::initializer_list<std::string_view> phrases) {
    return std::ranges::any_of(
        phrases, [&](std::string_view phrase) { return account.find(phrase) != account.npos; });
  };
  if (says({"Connection refused"})) return "connection refused";
  if (says({"DNS resolution failed", "errors resolving"})) return "the host name is unknown";
  if (says({"Peer name"})) return "its certificate is for another name";
  if (credentials.tls && says({"andshake"})) {
    for (const std::string& fault :
         {ChainFault("its certificate", server_chain()), TrustFault(credentials.ca_pem),
          ChainFault("this client's certificate", credentials.cert_pem)}) {
      if (!fault.empty()) return fault;
    }
    return "the TLS handshake failed; check that it uses TLS and that its CA is trusted";
  }
  // Under TLS 1.3 a server refuses a client's certificate only after the client's handshake.
  if (says({"Socket closed", "reset by peer", "Broken pipe", "End of TCP stream", "nwrap failed",
            "Decryption error"})) {
    if (!credentials.tls) return "it closed the connection; it may need TLS";
    const std::string fault = ChainFault("this client's certificate", credentials.cert_pem);
    return fault.empty()
               ? "it closed the connection; it may need a client certificate that it trusts"
               : fault;
  }
  const size_t last = account.rfind("last error: ");
  return std::string(last == account.npos ? account : account.substr(last));
}

}  // namespace hingerot::client::internal
