# The X310's image for the builder of UHD 4.10. It adds what that needs and 4.3's refuses.
schema: rfnoc_imagebuilder_args
inherit: ../x310.yml

# What is left open must be named.
connections:
  - {srcblk: _device_, srcport: _none_, dstblk: _device_, dstport: fp_gpio}
  - {srcblk: _device_, srcport: _none_, dstblk: radio0, dstport: in_1}
  - {srcblk: radio0, srcport: out_1, dstblk: _device_, dstport: _none_}
  - {srcblk: _device_, srcport: _none_, dstblk: radio1, dstport: in_1}
  - {srcblk: radio1, srcport: out_1, dstblk: _device_, dstport: _none_}
