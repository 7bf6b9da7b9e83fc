<model format="1" type="atomic" name="derived" extends="general/gain">
  <parameter name="factor" default="10"/>
</model>
