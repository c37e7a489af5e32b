# The X410's image for the builder of UHD 4.10. It adds what that needs and 4.3's refuses.
schema: rfnoc_imagebuilder_args
inherit: ../x410.yml

# The make target no longer says the bandwidth and the ports.
default_target: X410
parameters: {RF_BW: 200, ENABLE_DRAM: false}

# Four lanes of 10 GbE on the first QSFP28, and the path to the device's own processor.
transport_adapters:
  eth_qsfp0:
    block_desc: x4xx_eth.yml
    parameters: {qsfp_num: 0, port_type0: 2, port_type1: 2, port_type2: 2, port_type3: 2}
  dma: {block_desc: chdr_dma.yml}

noc_blocks:
  radio0: {parameters: {NIPC: 2}, ctrl_clock: _device_.rfnoc_ctrl, timebase_clock: _device_.radio}
  radio1: {parameters: {NIPC: 2}, ctrl_clock: _device_.rfnoc_ctrl, timebase_clock: _device_.radio}

connections:
  - {srcblk: eth_qsfp0, srcport: qsfp, dstblk: _device_, dstport: qsfp0}
  - {srcblk: dma, srcport: chdr_dma_s, dstblk: _device_, dstport: chdr_dma_s}
  - {srcblk: _device_, srcport: chdr_dma_m, dstblk: dma, dstport: chdr_dma_m}
  - {srcblk: _device_, srcport: _none_, dstblk: _device_, dstport: gpio0}
  - {srcblk: _device_, srcport: _none_, dstblk: _device_, dstport: gpio1}
