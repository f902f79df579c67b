// Sends the TCP and UDP payloads of an Ethernet capture through `matcher_axis`, without a pause.
//
//     capture_bench CIRCUIT.v CAPTURE
//
// It prints PACKET<tab>RULE for each hit, and how fast the circuit was on standard error.

#include <pcap/pcap.h>

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <string>
#include <string_view>
#include <vector>

#include "Vmatcher_axis.h"

namespace {

// Verilator stores a port in exactly as many bytes as it has, lowest first on a little-endian host.
constexpr size_t BUS_BYTES = sizeof(Vmatcher_axis::s_axis_tdata);
constexpr int RESET_CLOCKS = 16;

struct Packet {
    // Its place in the capture, from 1.
    size_t number;
    std::string payload;
};

[[noreturn]] void fail(const std::string &cause) {
    std::fprintf(stderr, "capture_bench: %s\n", cause.c_str());
    std::exit(1);
}

// A big-endian field. Bytes that the capture lacks count as 0.
size_t field(std::string_view bytes, size_t offset, size_t size) {
    size_t value = 0;
    for (size_t at = offset; at < offset + size; at++) {
        value = value << 8 | (at < bytes.size() ? static_cast<uint8_t>(bytes[at]) : 0);
    }
    return value;
}

std::string_view after(std::string_view bytes, size_t offset) {
    return bytes.substr(std::min(offset, bytes.size()));
}

// Empty unless the frame has TCP or UDP straight inside IPv4 or IPv6.
std::string_view payload_of(std::string_view frame) {
    constexpr size_t VLAN = 0x8100, IPV4 = 0x0800, IPV6 = 0x86dd, TCP = 6, UDP = 17;
    frame = after(frame, 12);
    while (field(frame, 0, 2) == VLAN) {
        frame = after(frame, 4);
    }
    const std::string_view ip = after(frame, 2);
    std::string_view segment;
    size_t protocol = 0;
    const bool is_later_fragment = (field(ip, 6, 2) & 0x1fff) != 0;
    if (field(frame, 0, 2) == IPV4 && !is_later_fragment) {
        protocol = field(ip, 9, 1);
        segment = after(ip.substr(0, field(ip, 2, 2)), 4 * (field(ip, 0, 1) & 15));
    } else if (field(frame, 0, 2) == IPV6) {
        protocol = field(ip, 6, 1);
        segment = after(ip, 40).substr(0, field(ip, 4, 2));
    }
    if (protocol == TCP) {
        return after(segment, 4 * (field(segment, 12, 1) >> 4));
    }
    return protocol == UDP ? after(segment, 8) : std::string_view();
}

std::vector<Packet> read_packets(const std::string &path) {
    char error[PCAP_ERRBUF_SIZE];
    pcap_t *capture = pcap_open_offline(path.c_str(), error);
    if (capture == nullptr) {
        fail(error);
    }
    if (pcap_datalink(capture) != DLT_EN10MB) {
        fail(path + ": only captures of Ethernet are read");
    }
    std::vector<Packet> packets;
    pcap_pkthdr *header;
    const u_char *frame;
    int status;
    for (size_t number = 1; (status = pcap_next_ex(capture, &header, &frame)) == 1; number++) {
        const auto payload = payload_of({reinterpret_cast<const char *>(frame), header->caplen});
        if (!payload.empty()) {
            packets.push_back({number, std::string(payload)});
        }
    }
    if (status != PCAP_ERROR_BREAK) {
        fail(path + ": " + pcap_geterr(capture));
    }
    pcap_close(capture);
    return packets;
}

// The ids in the lines `// hit[N] ID` of the circuit's header.
std::vector<std::string> read_rules(const std::string &path) {
    std::ifstream file(path);
    if (!file) {
        fail("cannot read " + path);
    }
    std::vector<std::string> rules;
    for (std::string line; std::getline(file, line);) {
        if (line.rfind("// hit[", 0) == 0) {
            rules.push_back(line.substr(line.find("] ") + 2));
        }
    }
    return rules;
}

// Offers the first beat of `rest`, and gives how many bytes that has.
size_t offer(Vmatcher_axis &circuit, std::string_view rest) {
    const size_t size = std::min(rest.size(), BUS_BYTES);
    std::memcpy(&circuit.s_axis_tdata, rest.data(), size);
    circuit.s_axis_tkeep = ~uint64_t{0} >> (64 - size);
    circuit.s_axis_tlast = size == rest.size();
    return size;
}

void set_clock(Vmatcher_axis &circuit, bool level) {
    circuit.aclk = level;
    circuit.eval();
}

} // namespace

int main(int count, char **arguments) {
    if (count != 3) {
        fail("give the circuit's Verilog and a capture");
    }
    const std::vector<std::string> rules = read_rules(arguments[1]);
    const std::vector<Packet> packets = read_packets(arguments[2]);
    if (packets.empty()) {
        fail(std::string(arguments[2]) + ": no packet has a TCP or UDP payload");
    }

    Vmatcher_axis circuit;
    circuit.aresetn = circuit.s_axis_tvalid = 0;
    for (int edge = 0; edge < 2 * RESET_CLOCKS; edge++) {
        set_clock(circuit, edge % 2 == 1);
    }
    circuit.aresetn = circuit.m_axis_tready = 1;

    size_t sent = 0, offset = 0, answered = 0, bytes = 0, beats = 0, input_clocks = 0, clocks = 0;
    for (; answered < packets.size(); clocks++) {
        const bool is_sending = sent < packets.size();
        const size_t size = is_sending ? offer(circuit, after(packets[sent].payload, offset)) : 0;
        circuit.s_axis_tvalid = is_sending;
        input_clocks += is_sending;
        set_clock(circuit, false);
        if (is_sending && circuit.s_axis_tready) {
            beats++;
            bytes += size;
            sent += circuit.s_axis_tlast;
            offset = circuit.s_axis_tlast ? 0 : offset + size;
        }
        if (circuit.m_axis_tvalid && circuit.m_axis_tlast) {
            answered++;
        } else if (circuit.m_axis_tvalid) {
            const std::string &rule = rules.at(circuit.m_axis_tdata);
            std::printf("%zu\t%s\n", packets[answered].number, rule.c_str());
        }
        set_clock(circuit, true);
    }
    circuit.final();
    std::fprintf(stderr, "%zu packets, %zu bytes: the input was busy on %.1f%% of its clocks, ",
                 packets.size(), bytes, 100.0 * beats / input_clocks);
    std::fprintf(stderr, "and %.2f bits a clock were answered\n", 8.0 * bytes / clocks);
}
