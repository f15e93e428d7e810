// Certificates with chosen dates, which OpenSSL's command cannot make before release 3.4.
#pragma once

#include <openssl/evp.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>

#include <memory>
#include <string>

namespace hingerot::client {

// For 127.0.0.1. Years start on 1 January. With no issuer, it signs itself.
class Certificate {
 public:
  Certificate(const std::string& name, int first_year, int end_year,
              const Certificate* issuer = nullptr) {
    if (issuer == nullptr) issuer = this;
    X509* const x509 = x509_.get();
    X509_set_version(x509, X509_VERSION_3);
    X509_set_pubkey(x509, key_.get());
    X509_NAME_add_entry_by_txt(X509_get_subject_name(x509), "CN", MBSTRING_ASC,
                               reinterpret_cast<const unsigned char*>(name.c_str()), -1, -1, 0);
    X509_set_issuer_name(x509, X509_get_subject_name(issuer->x509_.get()));
    SetYear(X509_getm_notBefore(x509), first_year);
    SetYear(X509_getm_notAfter(x509), end_year);
    Extend(NID_basic_constraints, "CA:TRUE");
    Extend(NID_subject_alt_name, "IP:127.0.0.1");
    X509_sign(x509, issuer->key_.get(), EVP_sha256());
  }

  std::string pem() const {
    return Written([&](BIO* out) { PEM_write_bio_X509(out, x509_.get()); });
  }

  std::string key_pem() const {
    return Written([&](BIO* out) {
      PEM_write_bio_PrivateKey(out, key_.get(), nullptr, nullptr, 0, nullptr, nullptr);
    });
  }

 private:
  static void SetYear(ASN1_TIME* time, int year) {
    ASN1_TIME_set_string_X509(time, (std::to_string(year) + "0101000000Z").c_str());
  }

  void Extend(int id, const char* value) {
    X509_EXTENSION* const extension = X509V3_EXT_conf_nid(nullptr, nullptr, id, value);
    X509_add_ext(x509_.get(), extension, -1);
    X509_EXTENSION_free(extension);
  }

  template <typename Write>
  static std::string Written(Write write) {
    const std::unique_ptr<BIO, decltype(&BIO_free)> out(BIO_new(BIO_s_mem()), BIO_free);
    write(out.get());
    char* text = nullptr;
    const size_t size = BIO_get_mem_data(out.get(), &text);
    return {text, size};
  }

  std::unique_ptr<EVP_PKEY, decltype(&EVP_PKEY_free)> key_{EVP_EC_gen("P-256"), EVP_PKEY_free};
  std::unique_ptr<X509, decltype(&X509_free)> x509_{X509_new(), X509_free};
};

}  // namespace hingerot::client
