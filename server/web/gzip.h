// Compresses a response as a whole, which is the only way that a browser undoes by itself.
#pragma once

#include <zlib.h>

#include <new>
#include <string>
#include <string_view>

namespace hingerot::server::web {

class Gzip {
 public:
  Gzip() {
    constexpr int kWithGzipHeader = 16;
    if (deflateInit2(&stream_, Z_BEST_SPEED, Z_DEFLATED, MAX_WBITS + kWithGzipHeader,
                     /*memLevel=*/8, Z_DEFAULT_STRATEGY) != Z_OK) {
      throw std::bad_alloc();
    }
  }
  Gzip(const Gzip&) = delete;
  Gzip& operator=(const Gzip&) = delete;
  ~Gzip() { deflateEnd(&stream_); }

  // The next part of the output. With it, a reader can restore all of the input so far.
  std::string Add(std::string_view bytes, bool last) {
    stream_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));
    stream_.avail_in = static_cast<uInt>(bytes.size());
    std::string output;
    do {
      char buffer[16 << 10];
      stream_.next_out = reinterpret_cast<Bytef*>(buffer);
      stream_.avail_out = sizeof(buffer);
      deflate(&stream_, last ? Z_FINISH : Z_SYNC_FLUSH);
      output.append(buffer, sizeof(buffer) - stream_.avail_out);
    } while (stream_.avail_out == 0);
    return output;
  }

 private:
  z_stream stream_{};
};

}  // namespace hingerot::server::web
