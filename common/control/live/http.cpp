#include "common/control/live/http.h"

#include <fcntl.h>
#include <sys/socket.h>
#include <utility>  // Asio 1.74 needs it, and does not include it.

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http.hpp>

#include <optional>
#include <string_view>
#include <system_error>

#include "common/base/text.h"

namespace utralab {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using asio::ip::tcp;
using boost::system::error_code;

/// Between a client's requests, so that none can keep the thread busy.
constexpr std::chrono::milliseconds kRestBetweenRequests{5};
constexpr std::chrono::milliseconds kRestAfterFailedAccept{100};
constexpr std::chrono::seconds kFetchPatience{5};
/// A client that does not read would otherwise be sent megabytes.
constexpr int kSendBufferBytes = 64 * 1024;
constexpr int kLargestFetchBytes = 1 << 20;

HttpHeaders headers_of(const http::fields& fields) {
  HttpHeaders headers;
  for (const auto& field : fields) {
    std::string& value = headers[lower_case(std::string(field.name_string()))];
    value += (value.empty() ? "" : ", ") + std::string(field.value());
  }
  return headers;
}

HttpResponse plain_response(int status, const std::string& text) {
  return {status, {{"content-type", "text/plain"}}, text + "\n"};
}

void close_on_exec(int descriptor) { fcntl(descriptor, F_SETFD, FD_CLOEXEC); }

class Fetch : public std::enable_shared_from_this<Fetch> {
 public:
  Fetch(asio::io_context& events, const HttpRequest& request, HttpReply reply)
      : socket_(events), deadline_(events, kFetchPatience), reply_(std::move(reply)) {
    request_.method_string(request.method);
    request_.target(request.target);
    for (const auto& [name, value] : request.headers) request_.set(name, value);
    request_.keep_alive(false);
    request_.body() = request.body;
    request_.prepare_payload();
    parser_.body_limit(kLargestFetchBytes);
  }

  void start(const tcp::endpoint& server) {
    deadline_.async_wait([self = shared_from_this()](error_code error) {
      if (!error) self->socket_.close(error);
    });
    socket_.async_connect(server, [self = shared_from_this()](error_code error) {
      error ? self->finish(error) : self->write();
    });
  }

 private:
  void write() {
    http::async_write(socket_, request_, [self = shared_from_this()](error_code error, size_t) {
      error ? self->finish(error) : self->read();
    });
  }

  void read() {
    http::async_read(
        socket_, buffer_, parser_,
        [self = shared_from_this()](error_code error, size_t) { self->finish(error); });
  }

  void finish(error_code error) {
    deadline_.cancel();
    if (error == asio::error::operation_aborted) error = asio::error::timed_out;
    if (error) return reply_({.status = 0, .body = error.message()});
    auto& response = parser_.get();
    reply_({static_cast<int>(response.result_int()), headers_of(response),
            std::move(response.body())});
  }

  tcp::socket socket_;
  asio::steady_timer deadline_;
  HttpReply reply_;
  http::request<http::string_body> request_;
  boost::beast::flat_buffer buffer_;
  http::response_parser<http::string_body> parser_;
};

}  // namespace

struct HttpServer::Listener : std::enable_shared_from_this<Listener> {
  Listener(asio::io_context& events, Handler its_handler, const HttpLimits& its_limits)
      : acceptor(events), rest(events), handler(std::move(its_handler)), limits(its_limits) {}

  void accept();
  void admit(tcp::socket socket);

  tcp::acceptor acceptor;
  asio::steady_timer rest;
  Handler handler;  ///< Empty once the server has gone.
  HttpLimits limits;
  int clients = 0;
};

/// It lives as long as one of its operations, or the handler's reply, is pending.
class HttpServer::Client : public std::enable_shared_from_this<Client> {
 public:
  Client(std::shared_ptr<Listener> listener, tcp::socket socket)
      : listener_(std::move(listener)), socket_(std::move(socket)), timer_(socket_.get_executor()) {
    ++listener_->clients;
  }
  ~Client() { --listener_->clients; }

  void read() {
    parser_.emplace();
    parser_->header_limit(listener_->limits.header_bytes);
    parser_->body_limit(listener_->limits.body_bytes);
    start_deadline();
    // Beast 1.74 overlooks the body limit if it reads the header and the body in one go.
    http::async_read_header(socket_, buffer_, *parser_,
                            [self = shared_from_this()](error_code error, size_t) {
                              error ? self->refuse(error) : self->read_body();
                            });
  }

 private:
  void read_body() {
    http::async_read(socket_, buffer_, *parser_,
                     [self = shared_from_this()](error_code error, size_t) {
                       error ? self->refuse(error) : self->handle();
                     });
  }

  void start_deadline() {
    timer_.expires_after(listener_->limits.patience);
    timer_.async_wait([weak = weak_from_this()](error_code error) {
      if (const auto self = weak.lock(); self && !error) self->socket_.close(error);
    });
  }

  void refuse(error_code error) {
    if (error == http::error::header_limit) {
      write(plain_response(431, "the request's header is too long"), false);
    } else if (error == http::error::body_limit) {
      write(plain_response(413, "the request is too long"), false);
    } else if (error != http::error::end_of_stream && socket_.is_open()) {
      write(plain_response(400, "this is no HTTP request"), false);
    }
  }

  void handle() {
    if (!listener_->handler) return;
    timer_.cancel();
    const auto& request = parser_->get();
    listener_->handler({std::string(request.method_string()), std::string(request.target()),
                        headers_of(request), request.body()},
                       [self = shared_from_this(), stay = request.keep_alive()](
                           HttpResponse response) { self->write(std::move(response), stay); });
  }

  void write(HttpResponse response, bool stay) {
    response_ = {};
    response_.result(response.status);
    for (const auto& [name, value] : response.headers) response_.set(name, value);
    response_.keep_alive(stay);
    response_.body() = std::move(response.body);
    response_.prepare_payload();
    if (parser_->is_header_done() && parser_->get().method() == http::verb::head) {
      response_.body().clear();
    }
    start_deadline();
    http::async_write(socket_, response_,
                      [self = shared_from_this(), stay](error_code error, size_t) {
                        if (error || !stay) return;
                        self->timer_.expires_after(kRestBetweenRequests);
                        self->timer_.async_wait([self](error_code) { self->read(); });
                      });
  }

  std::shared_ptr<Listener> listener_;
  tcp::socket socket_;
  asio::steady_timer timer_;
  boost::beast::flat_buffer buffer_;
  std::optional<http::request_parser<http::string_body>> parser_;
  http::response<http::string_body> response_;
};

void HttpServer::Listener::accept() {
  acceptor.async_accept([self = shared_from_this()](error_code error, tcp::socket socket) {
    if (!self->acceptor.is_open()) return;
    if (!error) {
      self->admit(std::move(socket));
      return self->accept();
    }
    self->rest.expires_after(kRestAfterFailedAccept);
    self->rest.async_wait([self](error_code) { self->accept(); });
  });
}

void HttpServer::Listener::admit(tcp::socket socket) {
  close_on_exec(socket.native_handle());
  if (clients >= limits.clients) {
    constexpr std::string_view kFull =
        "HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\nContent-Length: 17\r\n\r\n"
        "too many clients\n";
    ::send(socket.native_handle(), kFull.data(), kFull.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
    return;
  }
  error_code ignored;
  socket.set_option(tcp::no_delay(true), ignored);
  socket.set_option(tcp::socket::send_buffer_size(kSendBufferBytes), ignored);
  std::make_shared<Client>(shared_from_this(), std::move(socket))->read();
}

HttpServer::HttpServer(asio::io_context& events, const std::string& ip, int port, Handler handler,
                       const HttpLimits& limits)
    : listener_(std::make_shared<Listener>(events, std::move(handler), limits)) {
  try {
    listener_->acceptor =
        tcp::acceptor(events, {asio::ip::make_address(ip), static_cast<std::uint16_t>(port)});
  } catch (const boost::system::system_error& error) {
    throw std::system_error(error.code().value(), std::generic_category());
  }
  close_on_exec(listener_->acceptor.native_handle());
  listener_->accept();
}

HttpServer::~HttpServer() {
  error_code ignored;
  listener_->acceptor.close(ignored);
  listener_->handler = nullptr;
}

int HttpServer::port() const { return listener_->acceptor.local_endpoint().port(); }

void http_fetch(asio::io_context& events, const std::string& ip, int port,
                const HttpRequest& request, HttpReply reply) {
  std::make_shared<Fetch>(events, request, std::move(reply))
      ->start({asio::ip::make_address(ip), static_cast<std::uint16_t>(port)});
}

}  // namespace utralab
