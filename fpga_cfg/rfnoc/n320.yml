# An RFNoC image for the N320: a DUC and a DDC for each antenna, and no Replay block.
# It is in the format of UHD 4.3. Its Verilog has been generated, and no bitstream has been built.
schema: rfnoc_imagebuilder_args
copyright: The utralab authors
license: Generated from UHD's templates, which are under the LGPL, version 3 or later
version: '1.0'
chdr_width: 64
device: n320
image_core_name: utralab_n320
default_target: N320_HG

# One for each antenna. The first also carries the control traffic.
stream_endpoints:
  ep0: {ctrl: true, data: true, buff_size: 65536}
  ep1: {ctrl: false, data: true, buff_size: 65536}

noc_blocks:
  radio0: {block_desc: radio.yml, parameters: {NUM_PORTS: 1}}
  duc0: {block_desc: duc.yml, parameters: {NUM_PORTS: 1}}
  ddc0: {block_desc: ddc.yml, parameters: {NUM_PORTS: 1}}
  radio1: {block_desc: radio.yml, parameters: {NUM_PORTS: 1}}
  duc1: {block_desc: duc.yml, parameters: {NUM_PORTS: 1}}
  ddc1: {block_desc: ddc.yml, parameters: {NUM_PORTS: 1}}

connections:
  # Antenna 1: RF0
  - {srcblk: ep0, srcport: out0, dstblk: duc0, dstport: in_0}
  - {srcblk: duc0, srcport: out_0, dstblk: radio0, dstport: in_0}
  - {srcblk: radio0, srcport: out_0, dstblk: ddc0, dstport: in_0}
  - {srcblk: ddc0, srcport: out_0, dstblk: ep0, dstport: in0}
  # Antenna 2: RF1
  - {srcblk: ep1, srcport: out0, dstblk: duc1, dstport: in_0}
  - {srcblk: duc1, srcport: out_0, dstblk: radio1, dstport: in_0}
  - {srcblk: radio1, srcport: out_0, dstblk: ddc1, dstport: in_0}
  - {srcblk: ddc1, srcport: out_0, dstblk: ep1, dstport: in0}
  # Each radio's converters, registers and time
  - {srcblk: _device_, srcport: radio0, dstblk: radio0, dstport: radio}
  - {srcblk: radio0, srcport: ctrlport, dstblk: _device_, dstport: ctrlport_radio0}
  - {srcblk: _device_, srcport: time, dstblk: radio0, dstport: time}
  - {srcblk: _device_, srcport: radio1, dstblk: radio1, dstport: radio}
  - {srcblk: radio1, srcport: ctrlport, dstblk: _device_, dstport: ctrlport_radio1}
  - {srcblk: _device_, srcport: time, dstblk: radio1, dstport: time}

clk_domains:
  - {srcblk: _device_, srcport: radio, dstblk: radio0, dstport: radio}
  - {srcblk: _device_, srcport: radio, dstblk: duc0, dstport: ce}
  - {srcblk: _device_, srcport: radio, dstblk: ddc0, dstport: ce}
  - {srcblk: _device_, srcport: radio, dstblk: radio1, dstport: radio}
  - {srcblk: _device_, srcport: radio, dstblk: duc1, dstport: ce}
  - {srcblk: _device_, srcport: radio, dstblk: ddc1, dstport: ce}
